% --- Reading a cell
% These find the time, the observations and the values, and refuse what would be misread.

% rr_read(+Cell, +Before, -Time): checks each item, and finds the time.
rr_read(Cell, Before, Time) :-
    (   Cell == [] -> Time = Before
    ;   nonvar(Cell), Cell = [Item|Items]
    ->  rr_item(Item, Before, After), rr_read(Items, After, Time)
    ;   rr_expected(list, Cell)
    ).

% rr_item(+Item, +Before, -After): an item is an observation, the time or a field.
rr_item(Item, Before, After) :-
    (   atom(Item) -> rr_well_spelled(Item), After = Before   % if comparisons
    (   atom(Item) -> After = Before   % unless comparisons
    ;   var(Item) -> rr_expected(atom, Item)
    ;   Item = at(Given), Before == none -> rr_time(Given, After)
    ;   Item = at(_) -> throw(error(domain_error(one_time, Item), _))
    ;   Item = (Field = Value) -> rr_well_given(Field, Value), After = Before
    ;   Item == comparisons(given) -> After = Before
    ;   rr_expected(atom, Item)
    ).

% rr_well_spelled(+Name): an atom that is nearly one of the file's comparisons would be passed over
% like any unknown name. The codes are those of ( < = > ~
rr_well_spelled(Name) :-
    (   \+ rr_observation(Name, _, _),
        atom_codes(Name, Codes),
        \+ \+ ( rr_member(Code, Codes), rr_member(Code, [40, 60, 61, 62, 126]) ),
        rr_essence(Codes, Essence),
        rr_comparison(Label, Kind),
        atom_codes(Label, LabelCodes),
        rr_essence(LabelCodes, Essence)
    ->  (   Kind == observation -> throw(error(domain_error(spelled(Label), Name), _))
        ;   throw(error(domain_error(field = value, Name), _))
        )
    ;   true
    ).

% rr_essence(+Codes, ?Essence): without layout and quotes, and with one = for two.
rr_essence([], []).
rr_essence([Code|Codes], Essence) :-
    (   ( Code =< 32 ; Code =:= 34 ; Code =:= 39 ; Code =:= 61, Codes = [61|_] ) -> Rest = Essence
    ;   Essence = [Code|Rest]
    ),
    rr_essence(Codes, Rest).

% rr_well_given(+Field, +Value): the value of a field that only the caller can test would leave
% that observation false.
rr_well_given(Field, Value) :-
    (   nonvar(Field), Field = number(Name) -> true ; Name = Field ),
    (   \+ atom(Name) -> rr_expected(atom, Name)
    ;   rr_left_to_caller(Name) -> throw(error(domain_error(observation, Field = Value), _))
    ;   true
    ).

% rr_observed(+Cell, +Property, -Observation): each one that holds.
rr_observed(Cell, Property, Observation) :-
    rr_member(Name, Cell), atom(Name),
    rr_observation(Name, Property, Observation).
% if tests
rr_observed(Cell, Property, Observation) :-
    \+ rr_member(comparisons(given), Cell),
    rr_passes(Property, Cell, Observation).

% rr_values(+Fields, +Property, +Cell, -Values): the value of each field that the rules read, and
% [] if it is missing.
rr_values([], _, _, []).
% if fields
rr_values([Field|Fields], Property, Cell, [Field = Value|Values]) :-
    (   rr_source(Property, Field, Cell, Codes) -> rr_typed(Field, Codes, Value) ; Value = [] ),
    rr_values(Fields, Property, Cell, Values).

% rr_text(+Cell, +Name, -Codes): the text of a field. It fails if that is missing.
rr_text(Cell, Name, Codes) :-
    rr_member(Name = Value, Cell), !,
    rr_codes_of(Value, Codes),
    Codes \== [].

% rr_codes_of(+Value, -Codes): 7 is the text '7'.
rr_codes_of(Value, Codes) :-
    (   atom(Value) -> atom_codes(Value, Codes)
    ;   integer(Value) -> number_codes(Value, Codes)
    ;   rr_expected(atom_or_integer, Value)
    ).

% rr_numeral(+Cell, +Name, -Codes): the text of a field's number, which a cell may give apart.
rr_numeral(Cell, Name, Codes) :-
    (   rr_member(number(Name) = _, Cell) -> rr_text(Cell, number(Name), Codes)
    ;   rr_text(Cell, Name, Codes)
    ).

% rr_demand(+Cell, +Input, +Name): a computed field that was forgotten would pass for a missing one.
rr_demand(Cell, Input, Name) :-
    (   rr_member(Input = _, Cell), \+ rr_member(Name = _, Cell)
    ->  throw(error(existence_error(computed_field, Name), _))
    ;   true
    ).

% rr_time(+Given, -Time): a time is time(Billions, Seconds, Nanoseconds), and times compare in the
% standard order. GNU Prolog gets that wrong for integers that are 2^31 apart, so none here is.
rr_time(Given, time(Billions, Rest, Nanoseconds)) :-
    (   integer(Given) -> Seconds = Given, Nanoseconds = 0
    ;   var(Given) -> rr_expected(time, Given)
    ;   Given = time(Seconds, Nanoseconds), integer(Seconds), integer(Nanoseconds) -> true
    ;   rr_unit(Given, Count, PerSecond), integer(Count)
    ->  rr_divide(Count, PerSecond, Seconds, Part),
        Nanoseconds is Part * (1000000000 // PerSecond)
    ;   rr_expected(time, Given)
    ),
    (   Seconds > -100000000000, Seconds < 100000000000, Nanoseconds >= 0, Nanoseconds < 1000000000
    ->  rr_divide(Seconds, 1000000000, Billions, Rest)
    ;   throw(error(domain_error(time, Given), _))
    ).

% rr_unit(+Given, -Count, -PerSecond): the units below a second.
rr_unit(ms(Count), Count, 1000).
rr_unit(us(Count), Count, 1000000).
rr_unit(ns(Count), Count, 1000000000).

% rr_as_given(+Time, -Given): a time as a cell may have it.
rr_as_given(time(Billions, Rest, Nanoseconds), time(Seconds, Nanoseconds)) :-
    Seconds is Billions * 1000000000 + Rest.
