% A trace is a list of cells, and a cell is a list of the observations that hold in it, as atoms.
% Observations that no property mentions are passed over.
%
%   check(+Trace, -Verdict)         satisfied if every property is, else violated
%   check(?Name, +Trace, -Verdict)  the same for one property
%   start(-Monitor)                 a monitor of all properties, before the first cell
%   start(?Name, -Monitor)          the same for one property
%   step(+Monitor, +Cell, -Next, -Verdict)
%                                   satisfied or violated once no further cell can change it; until
%                                   then presumably_satisfied or presumably_violated
%
% Every other predicate is private.
