function text = irfmatch_describe(failure)
  % An error's message, with the innermost place in the user's own files.
  text = failure.message(1:min(end, 1000));
  for frame = failure.stack(:)'
    [folder, name, extension] = fileparts(frame.file);
    ours = startsWith(folder, fileparts(mfilename('fullpath')));
    installed = ~isempty([strfind(folder, fullfile('share', 'octave')), strfind(folder, '/lib/dynare')]);
    if ~isempty(name) && ~ours && ~installed
      text = sprintf('%s (%s%s, line %d)', text, name, extension, frame.line);
      return
    end
  end
end
