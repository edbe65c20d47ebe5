
% rr_read(+Cell, +Property, +Known, -Observed, +Before, -Time): turns names into numbers, finds the
% time, and refuses what would be misread.
rr_read(Cell, Property, Known, Observed, Before, Time) :-
    (   Cell == [] -> Observed = Known, Time = Before
    ;   nonvar(Cell), Cell = [Item|Items]
    ->  (   atom(Item), rr_observation(Item, Property, Numbers)
        ->  rr_append(Numbers, Known, More), After = Before
        ;   More = Known, rr_item(Item, Before, After)
        ),
        rr_read(Items, Property, More, Observed, After, Time)
    ;   rr_expected(list, Cell)
    ).

rr_item(Item, Before, After) :-
    (   atom(Item) -> rr_well_spelled(Item), After = Before
    ;   var(Item) -> rr_expected(atom, Item)
    ;   Item = at(Given)
    ->  (   Before == none -> rr_time(Given, After)
        ;   throw(error(domain_error(one_time, Item), _))
        )
    ;   Item = (Field = Value) -> rr_well_given(Field, Value), After = Before
    ;   rr_expected(atom, Item)
    ).

% An atom that is nearly one of the file's comparisons would be passed over like any unknown name.
rr_well_spelled(Name) :-
    (   \+ \+ rr_comparison(_, _),
        atom_codes(Name, Codes),
        rr_has_comparator(Codes),
        \+ rr_observation(Name, _, _),
        rr_essence(Codes, Essence),
        rr_comparison(Label, Maker),
        atom_codes(Label, LabelCodes),
        rr_essence(LabelCodes, Essence)
    ->  (   Maker == caller -> throw(error(domain_error(spelled(Label), Name), _))
        ;   throw(error(domain_error(field = value, Name), _))
        )
    ;   true
    ).

% The codes are those of ( < = > ~
rr_has_comparator([Code|Codes]) :-
    (   rr_member(Code, [40, 60, 61, 62, 126]) -> true ; rr_has_comparator(Codes) ).

% rr_essence(+Codes, ?Essence): without layout and quotes, and with one = for two.
rr_essence([], []).
rr_essence([Code|Codes], Essence) :-
    (   ( Code =< 32 ; Code =:= 34 ; Code =:= 39 ; Code =:= 61, Codes = [61|_] ) -> Rest = Essence
    ;   Essence = [Code|Rest]
    ),
    rr_essence(Codes, Rest).

% Only the caller makes observations, so the value of a field that one tests would leave it false.
rr_well_given(Field, Value) :-
    (   nonvar(Field), Field = number(Name) -> true ; Name = Field ),
    (   \+ atom(Name) -> rr_expected(atom, Name)
    ;   rr_field(Name, _, _) -> true
    ;   rr_tested(Name, _) -> throw(error(domain_error(observation, Field = Value), _))
    ;   true
    ).

% rr_values(+Kinds, +Place, +Cell, +Property, -Values): the codes of each field that a property
% reads, and [] if it is missing.
rr_values([], _, _, _, []).
rr_values([Kind|Kinds], Place, Cell, Property, [Codes|Values]) :-
    (   (   Kind == number, rr_member(number(Name) = Value, Cell)
        ;   rr_member(Name = Value, Cell), atom(Name)
        ),
        rr_field(Name, Property, Place)
    ->  (   atom(Value) -> atom_codes(Value, Codes)
        ;   integer(Value) -> number_codes(Value, Codes)
        ;   rr_expected(atom_or_integer, Value)
        )
    ;   Codes = []
    ),
    Following is Place + 1,
    rr_values(Kinds, Following, Cell, Property, Values).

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

rr_as_given(time(Billions, Rest, Nanoseconds), time(Seconds, Nanoseconds)) :-
    Seconds is Billions * 1000000000 + Rest.

% rr_divide(+N, +By, -Floor, -Rest): without mod, which ichiban/prolog works out in floats.
rr_divide(N, By, Floor, Rest) :-
    Whole is N // By,
    Left is N - Whole * By,
    (   Left < 0 -> Floor is Whole - 1, Rest is Left + By ; Floor = Whole, Rest = Left ).

rr_unit(ms(Count), Count, 1000).
rr_unit(us(Count), Count, 1000000).
rr_unit(ns(Count), Count, 1000000000).

rr_member(X, [Y|Ys]) :- ( X = Y ; rr_member(X, Ys) ).
