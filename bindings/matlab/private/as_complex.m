function values = as_complex(values)
% The tool could take a real array for pairs of real and imaginary parts.
    if ~isfloat(values)
        values = double(values);
    end
    values = complex(full(real(values)), full(imag(values)));
end
