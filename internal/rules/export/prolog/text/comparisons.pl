% --- Comparisons with constants
% A comparison is false if its field is missing, so each of these then fails.

% rr_number_in(+Cell, +Name, -Number): a field that has to be a number.
rr_number_in(Cell, Name, Number) :- rr_numeral(Cell, Name, Codes), rr_must_be_number(Codes, Number).

% rr_any_number_in(+Cell, +Name, -Number): a field that may be a text too.
rr_any_number_in(Cell, Name, Number) :- rr_numeral(Cell, Name, Codes), rr_number(Codes, Number).

% rr_list_in(+Cell, +Name, -Items): a field that is a list.
rr_list_in(Cell, Name, Items) :-
    rr_member(Name = Items, Cell), !,
    nonvar(Items),
    ( Items == [] -> true ; Items = [_|_] ).

% rr_item_in(+Cell, +Name, -Codes): each item of a list. Any other value is a list of one.
rr_item_in(Cell, Name, Codes) :-
    (   rr_list_in(Cell, Name, Items) -> rr_item_of(Items, Codes) ; rr_text(Cell, Name, Codes) ).

% rr_item_of(+Items, -Codes)
rr_item_of(Items, Codes) :-
    (   nonvar(Items), Items = [Item|Others]
    ->  ( rr_codes_of(Item, Codes), Codes \== [] ; rr_item_of(Others, Codes) )
    ;   Items \== [], rr_expected(list, Items)
    ).

% rr_exists(+Cell, +Name): the field has a value, which may be a list without items.
rr_exists(Cell, Name) :- ( rr_list_in(Cell, Name, _) -> true ; rr_text(Cell, Name, _) ).

% rr_number_is(+Number, +Comparator, +Constant)
rr_number_is(Number, Comparator, Constant) :-
    atom_codes(Constant, Codes),
    rr_number(Codes, Other),
    rr_related(Number, Comparator, Other).

% rr_text_is(+Codes, +Comparator, +Constant): texts are in the order of their code points.
rr_text_is(Codes, Comparator, Constant) :-
    atom_codes(Constant, Other),
    compare(Order, Codes, Other),
    rr_allows(Comparator, Order).

% rr_boolean_is(+Codes, +Word): true or false, in any letter case.
rr_boolean_is(Codes, Word) :- rr_folded(Codes, Lower), rr_text_is(Lower, eq, Word).

% rr_lower_in(+Cell, +Name, +Computed, -Codes): a field in lower case. Beyond ASCII that takes the
% tables of Unicode, so there the cell has to give it as a computed field.
rr_lower_in(Cell, Name, Computed, Codes) :-
    (   rr_member(Computed = _, Cell) -> rr_text(Cell, Computed, Codes)
    ;   rr_text(Cell, Name, Given),
        (   rr_member(Code, Given), Code > 127 -> rr_demand(Cell, Name, Computed) ; rr_folded(Given, Codes) )
    ).

% rr_folded(+Codes, -Lower): with a to z in the place of A to Z.
rr_folded([], []).
rr_folded([Code|Codes], [Lower|Others]) :-
    (   Code >= 65, Code =< 90 -> Lower is Code + 32 ; Lower = Code ),
    rr_folded(Codes, Others).

% rr_starts_with(+Codes, +Constant)
rr_starts_with(Codes, Constant) :- atom_codes(Constant, Part), rr_append(Part, _, Codes).

% rr_ends_with(+Codes, +Constant)
rr_ends_with(Codes, Constant) :- atom_codes(Constant, Part), rr_append(_, Part, Codes), !.

% rr_contains(+Codes, +Constant)
rr_contains(Codes, Constant) :-
    atom_codes(Constant, Part),
    rr_append(_, Back, Codes), rr_append(Part, _, Back), !.
