%
% Arithmetic with an aggregate is exact, on fractions. If it needs a product of 2^30 or more, or a
% field with more than six significant digits, the answer has overflow(Case, Cell). It then has no
% verdict for the properties with such arithmetic, and clingo's exit status is 10.
