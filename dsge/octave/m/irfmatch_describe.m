function text = irfmatch_describe(failure)
  % An error's message, with the innermost place in the user's own files.
  text = regexprep(strtrim(failure.message(1:min(end, 1000))), '\s+', ' ');
  for frame = failure.stack(:)'
    [folder, name, extension] = fileparts(frame.file);
    ours = startsWith(folder, fileparts(mfilename('fullpath')));
    if ~isempty(name) && ~ours && isempty(regexp(folder, '(share.octave|lib.dynare)', 'once'))
      text = sprintf('%s (%s%s, line %d)', text, name, extension, frame.line);
      return
    end
  end
end
