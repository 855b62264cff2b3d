function [folders, saved] = irfmatch_state(saved)
  % Without an argument, return the user's search path, and the variables as the bytes of a file.
  % With those bytes, make the variables what they were.
  if nargin
    evalin('base', 'clear -global; clear -variables');
    if isempty(saved)
      return
    end
  end
  file = tempname();
  assignin('base', 'irfmatch_file_', file);
  unwind_protect
    if nargin
      stream = fopen(file, 'w');
      fwrite(stream, saved);
      fclose(stream);
      evalin('base', 'load(irfmatch_file_)');
    else
      evalin('base', 'save(''-binary'', irfmatch_file_)');
      saved = double(fileread(file));
      folders = setdiff(strsplit(path(), pathsep()), getappdata(0, 'irfmatch_path'), 'stable');
      folders = cellfun(@make_absolute_filename, folders, 'UniformOutput', false);
    end
  unwind_protect_cleanup
    evalin('base', 'clear irfmatch_file_');
    unlink(file);
  end_unwind_protect
end
