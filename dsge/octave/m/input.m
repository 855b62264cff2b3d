function varargout = input(varargin)
  error('input waits for the keyboard, and nobody can answer here. Remove that call.');
end
