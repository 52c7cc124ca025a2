function refuse(varargin)
    error('nocsi:invalidInput', varargin{:});
end
