% Run in Octave 7.3 to make wrapped.mat: values that wrap other values, amid a struct's fields.
save_header_format_string('# Created by Octave');
warning('off', 'all');
antenna.closed = find([1 0 1 1]);
antenna.Z = [60+5i 2-1i; 2-1i 70-3i];
antenna.picks = {find([0 1 1]), 7};
antenna.formula = inline('x + 1');
antenna.handle = @sin;
antenna.order = eye(3)(:, [2 1 3]);
antenna.E = reshape((1:12) + 1i * (12:-1:1), 6, 2);
after = 5;
save('-text', 'wrapped.mat', 'antenna', 'after');
