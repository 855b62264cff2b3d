function [folders, saved] = irfmatch_state(with_variables)
  % The user's search path, and the globals and perhaps the base variables as the bytes of a file.
  folders = setdiff(strsplit(path(), pathsep()), getappdata(0, 'irfmatch_path'), 'stable');
  folders = cellfun(@make_absolute_filename, folders, 'UniformOutput', false);
  [globals, variables] = deal(struct());
  for name = who('global')(:)'
    globals.(name{1}) = irfmatch_global(name{1});
  end
  if with_variables
    variables = irfmatch_get({});
    variables = rmfield(variables, intersect(fieldnames(variables), fieldnames(globals)));
  end
  [globals, variables] = deal(without_objects(globals), without_objects(variables));
  file = tempname();
  unwind_protect
    save('-binary', file, 'globals', 'variables');
    saved = double(fileread(file));
  unwind_protect_cleanup
    unlink(file);
  end_unwind_protect
end

function values = without_objects(values)
  % Octave cannot save them.
  values = rmfield(values, fieldnames(values)(structfun(@isobject, values)));
end
