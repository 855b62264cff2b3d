function varargout = yes_or_no(varargin)
  error('yes_or_no waits for the keyboard, and nobody can answer here. Remove that call.');
end
