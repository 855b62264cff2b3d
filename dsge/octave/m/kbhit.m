function varargout = kbhit(varargin)
  error('kbhit waits for the keyboard, and nobody can answer here. Remove that call.');
end
