%
% A computed field is given like any other, with its term as its name: field(c, 1, "v + 5", 12).
% A cell that has a field of the term must have the computed field too. If that is missing, give
% nan for a number and "" for a text.
