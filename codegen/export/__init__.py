"""What a file exported as code holds, in no particular language. R, Julia, MATLAB and C build on it."""
