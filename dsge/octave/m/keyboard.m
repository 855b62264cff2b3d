function varargout = keyboard(varargin)
  error('keyboard waits for the keyboard, and nobody can answer here. Remove that call.');
end
