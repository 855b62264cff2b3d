function pause(varargin)
  % Nobody is watching, so there is nothing to wait for.
end
