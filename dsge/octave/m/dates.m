function none = dates(varargin)
  % Dynare's default options hold empty dates, whose class Octave could not save.
  callers = dbstack(1);
  if isempty(callers) || ~strcmp(callers(1).name, 'default_option_values')
    error('''dates'' undefined. Dynare''s class of that name is not available.');
  end
  none = [];
end
