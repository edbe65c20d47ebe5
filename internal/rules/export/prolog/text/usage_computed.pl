%
% A computed field is given like any other, with its term as its name:   [v = 7, 'v + 5' = 12]
% A cell that has a field of the term must have the computed field too; '' says that it is missing.
