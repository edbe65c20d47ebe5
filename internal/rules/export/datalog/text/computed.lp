#defined field/4.

% A computed field that was forgotten would pass for a missing one.
input_error(cell(C,N), ("give the computed field",Name)) :-
    rr_computed(Name,Input), field(C,N,Input,_), not field(C,N,Name,_).
