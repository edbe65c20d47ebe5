
% A text is a list of codes, and a number is number(Sign, Billions, Exponent, Digits). Both compare
% in the standard order, so a number may have any length. A missing value is [].

rr_typed([], [], []).
rr_typed([Kind|Kinds], [Codes|Texts], [Value|Values]) :-
    (   ( Kind == text ; Codes == [] ) -> Value = Codes
    ;   rr_number(Codes, Number) -> Value = Number
    ;   atom_codes(Text, Codes), throw(error(domain_error(number, Text), _))
    ),
    rr_typed(Kinds, Texts, Values).

% rr_related(+Value, +Comparator, +Frozen)
rr_related(Value, Comparator, Frozen) :-
    Value \== [], Frozen \== [],
    compare(Order, Value, Frozen),
    rr_allows(Comparator, Order).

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

rr_sign([Code|Codes], Sign, Rest) :-
    (   Code =:= 45 -> Sign = -1, Rest = Codes
    ;   Code =:= 43 -> Sign = 1, Rest = Codes
    ;   Sign = 1, Rest = [Code|Codes]
    ).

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

rr_decimal([], Size, Size).
rr_decimal([Digit|Digits], Before, Size) :-
    Before < 10000000000000000,
    After is 10 * Before + Digit,
    rr_decimal(Digits, After, Size).

rr_normal([], _, _, number(0, 0, 0, [])).
rr_normal([Digit|Digits], Sign, Exponent, Number) :-
    (   Digit =:= 0 -> Lower is Exponent - 1, rr_normal(Digits, Sign, Lower, Number)
    ;   Signed is Sign * Exponent,
        rr_signed([Digit|Digits], Sign, Significant),
        rr_divide(Signed, 1000000000, Billions, Rest),
        Number = number(Sign, Billions, Rest, Significant)
    ).

% Each digit becomes Sign * (Digit + 1), and one 0 replaces the last zeros: -0.1 comes after -0.12.
rr_signed([], _, [0]).
rr_signed([Digit|Digits], Sign, Significant) :-
    rr_signed(Digits, Sign, Rest),
    (   Digit =:= 0, Rest == [0] -> Significant = Rest
    ;   Signed is Sign * (Digit + 1), Significant = [Signed|Rest]
    ).
