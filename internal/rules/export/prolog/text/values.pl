% --- Values
% A text is a list of codes, and a missing value is []. Values compare in the standard order.
% A number is number(Sign, Billions, Exponent, Digits), so that it may have any length.   % if numbers

% rr_typed(+Field, +Codes, -Value): reads a field as a text or as a number.
rr_typed(text(_), Codes, Codes).
% if numbers
rr_typed(number(_), Codes, Number) :- rr_must_be_number(Codes, Number).

% rr_must_be_number(+Codes, -Number): any other text is an error.
rr_must_be_number(Codes, Number) :-
    (   rr_number(Codes, Number) -> true
    ;   atom_codes(Text, Codes), throw(error(domain_error(number, Text), _))
    ).

% rr_related(+Value, +Comparator, +Other): a comparison, which is false if a side is missing.
rr_related(Value, Comparator, Other) :-
    Value \== [], Other \== [],
    compare(Order, Value, Other),
    rr_allows(Comparator, Order).

% rr_allows(+Comparator, +Order): the outcomes of compare/3 for which a comparison holds.
rr_allows(eq, Order) :- Order == (=).
rr_allows(ne, Order) :- Order \== (=).
rr_allows(lt, Order) :- Order == (<).
rr_allows(le, Order) :- Order \== (>).
rr_allows(gt, Order) :- Order == (>).
rr_allows(ge, Order) :- Order \== (<).

% rr_number(+Codes, -Number): reads 12, -0.5, 1e400 or inf, as Sign * 0.Digits * 10^Exponent.
rr_number(Codes, Number) :-
    rr_sign(Codes, Sign, Unsigned),
    (   atom_codes(inf, Unsigned) -> Beyond is 2 * Sign, Number = number(Beyond, 0, 0, [])
    ;   rr_digits(Unsigned, Whole, AfterWhole),
        (   AfterWhole = [46|AfterPoint] -> rr_digits(AfterPoint, Fraction, Scale)
        ;   Fraction = [], Scale = AfterWhole
        ),
        rr_append(Whole, Fraction, Digits),
        Digits \== [],
        rr_scale(Scale, Power),
        rr_count(Whole, Power, Exponent),
        rr_normal(Digits, Sign, Exponent, Number)
    ).

% rr_sign(+Codes, -Sign, -Rest): reads a - or a +, if there is one.
rr_sign([Code|Codes], Sign, Rest) :-
    (   Code =:= 45 -> Sign = -1, Rest = Codes
    ;   Code =:= 43 -> Sign = 1, Rest = Codes
    ;   Sign = 1, Rest = [Code|Codes]
    ).

% rr_digits(+Codes, -Digits, -Rest): reads as many as there are.
rr_digits(Codes, Digits, Rest) :-
    (   Codes = [Code|Others], Code >= 48, Code =< 57
    ->  Digit is Code - 48, Digits = [Digit|More], rr_digits(Others, More, Rest)
    ;   Digits = [], Rest = Codes
    ).

% rr_scale(+Codes, -Power): what follows e or E. It is less than 10^17, which no Prolog overflows on.
rr_scale([], 0).
rr_scale([Letter|Codes], Power) :-
    ( Letter =:= 101 -> true ; Letter =:= 69 ),
    rr_sign(Codes, Sign, Unsigned),
    rr_digits(Unsigned, [First|Digits], []),
    rr_decimal(Digits, First, Size),
    Power is Sign * Size.

% rr_decimal(+Digits, +Before, -Size): the digits as an integer.
rr_decimal([], Size, Size).
rr_decimal([Digit|Digits], Before, Size) :-
    Before < 10000000000000000,
    After is 10 * Before + Digit,
    rr_decimal(Digits, After, Size).

% rr_normal(+Digits, +Sign, +Exponent, -Number): without the zeros in front.
rr_normal([], _, _, number(0, 0, 0, [])).
rr_normal([Digit|Digits], Sign, Exponent, Number) :-
    (   Digit =:= 0 -> Lower is Exponent - 1, rr_normal(Digits, Sign, Lower, Number)
    ;   Signed is Sign * Exponent,
        rr_signed([Digit|Digits], Sign, Significant),
        rr_divide(Signed, 1000000000, Billions, Rest),
        Number = number(Sign, Billions, Rest, Significant)
    ).

% rr_signed(+Digits, +Sign, -Significant): each digit becomes Sign * (Digit + 1), and one 0 replaces
% the last zeros. So -0.1 comes after -0.12.
rr_signed([], _, [0]).
rr_signed([Digit|Digits], Sign, Significant) :-
    rr_signed(Digits, Sign, Rest),
    (   Digit =:= 0, Rest == [0] -> Significant = Rest
    ;   Signed is Sign * (Digit + 1), Significant = [Signed|Rest]
    ).

% rr_as_atom(+Value, -Atom): a value as a cell may have it.
rr_as_atom(Value, Atom) :- Value = number(_, _, _, _), !, rr_written(Value, Codes), atom_codes(Atom, Codes).   % if numbers
rr_as_atom(Codes, Atom) :- atom_codes(Atom, Codes).

% rr_written(+Number, -Codes): the inverse of rr_number/2.
rr_written(number(Sign, Billions, Rest, Digits), Codes) :-
    Exponent is Sign * (Billions * 1000000000 + Rest),
    findall(Code, ( rr_member(Digit, Digits), Digit =\= 0, Code is 47 + abs(Digit) ), Figures),
    (   Sign =:= 0 -> Unsigned = [48]
    ;   abs(Sign) =:= 2 -> atom_codes(inf, Unsigned)
    ;   abs(Exponent) =< 40 -> rr_pointed(Exponent, Figures, Unsigned)
    ;   number_codes(Exponent, Power), rr_append([48, 46|Figures], [101|Power], Unsigned)
    ),
    (   Sign < 0 -> Codes = [45|Unsigned] ; Codes = Unsigned ).

% rr_pointed(+Places, +Figures, -Codes): puts the decimal point after that many figures.
rr_pointed(Places, [First|Others], Codes) :-
    More is Places + 1,
    Fewer is Places - 1,
    (   Places < 1 -> rr_pointed(More, [48, First|Others], Codes)
    ;   Places =:= 1, Others == [] -> Codes = [First]
    ;   Places =:= 1 -> Codes = [First, 46|Others]
    ;   Others == [] -> Codes = [First|Rest], rr_pointed(Fewer, [48], Rest)
    ;   Codes = [First|Rest], rr_pointed(Fewer, Others, Rest)
    ).
