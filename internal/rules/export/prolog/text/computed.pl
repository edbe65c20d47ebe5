
% rr_all_computed(+Cell, +Property): a computed field that was forgotten would pass for a missing one.
rr_all_computed(Cell, Property) :-
    (   rr_computed(Name, Input, Property), rr_member(Input = _, Cell), \+ rr_member(Name = _, Cell)
    ->  throw(error(existence_error(computed_field, Name), _))
    ;   true
    ).
