% --- Arithmetic
% A number is a fraction N/D here, in lowest terms and with D > 0. What is missing has no fraction,
% so a call that needs it fails.

% rr_union(+Values, +Others, -All): the sorted lists of distinct.
rr_union(Values, Others, All) :- rr_append(Values, Others, Both), sort(Both, All).

% rr_identity(+Fraction, -Codes): what distinct sorts, as GNU Prolog takes integers that are 2^32
% apart for equal in the standard order.
rr_identity(A/B, Above/Below) :- number_codes(A, Above), number_codes(B, Below).

% rr_least(+Number, +Other, -Least): Other is none if there has been no number.
rr_least(A, B, Least) :- ( B \== none, rr_ordered(B, lt, A) -> Least = B ; Least = A ).

% rr_greatest(+Number, +Other, -Greatest): Other is none if there has been no number.
rr_greatest(A, B, Greatest) :- ( B \== none, rr_ordered(B, gt, A) -> Greatest = B ; Greatest = A ).

% rr_pooled(+Sum-Count, +Sum-Count, -Both): the shares of an average.
rr_pooled(A-M, B-N, Sum-Count) :- rr_plus(A, B, Sum), Count is M + N.

% rr_mean(+Sum-Count, -Average): fails if there has been no number.
rr_mean(Sum-Count, Average) :- rr_over(Sum, Count/1, Average).

% rr_ordered(+A, +Comparator, +B): compares two fractions.
rr_ordered(A/B, Comparator, C/D) :-
    rr_product(A, D, Left),
    rr_product(C, B, Right),
    (   Left < Right -> Order = (<) ; Left > Right -> Order = (>) ; Order = (=) ),
    rr_allows(Comparator, Order).

% rr_plus(+A, +B, -Sum): the sum of a window is mostly of whole numbers, which need no reducing.
rr_plus(A/1, C/1, Sum) :- !, rr_sum(A, C, Whole), Sum = Whole/1.
rr_plus(A/B, C/D, Sum) :-
    rr_lowest(B, D, OnlyB/OnlyD),
    rr_product(A, OnlyD, Left),
    rr_product(C, OnlyB, Right),
    rr_product(B, OnlyD, Below),
    rr_sum(Left, Right, Above),
    rr_lowest(Above, Below, Sum).

% rr_minus(+A, +B, -Difference)
rr_minus(A, B, Difference) :- rr_negated(B, Negated), rr_plus(A, Negated, Difference).

% rr_negated(+A, -Negated)
rr_negated(A/B, C/B) :- C is 0 - A.

% rr_absolute(+A, -Size)
rr_absolute(A/B, C/B) :- C is abs(A).

% rr_times(+A, +B, -Product)
rr_times(A/B, C/D, Above/Below) :-
    rr_lowest(A, D, OnlyA/OnlyD),
    rr_lowest(C, B, OnlyC/OnlyB),
    rr_product(OnlyA, OnlyC, Above),
    rr_product(OnlyB, OnlyD, Below).

% rr_over(+A, +B, -Quotient): fails if B is zero.
rr_over(A, C/D, Quotient) :-
    C =\= 0,
    Above is sign(C) * D,
    Below is abs(C),
    rr_times(A, Above/Below, Quotient).

% rr_constant(+Atom, -Fraction): a number that some Prologs could not read.
rr_constant(Atom, Fraction) :- atom_codes(Atom, Codes), rr_number(Codes, Number), rr_fraction(Number, Fraction).

% rr_duration_in(+Cell, +Name, +Computed, -Nanoseconds): a field such as '1m30.5s'. For a time, or
% any other way to write a duration, the cell has to give the nanoseconds as a computed field.
rr_duration_in(Cell, Name, Computed, Nanoseconds) :-
    (   rr_member(Computed = _, Cell)
    ->  rr_number_in(Cell, Computed, Number), rr_fraction(Number, Nanoseconds)
    ;   rr_text(Cell, Name, Codes),
        (   Codes == [48] -> Nanoseconds = 0/1
        ;   rr_sign(Codes, Sign, Unsigned), rr_duration(Unsigned, Whole/1)
        ->  rr_times(Sign/1, Whole/1, Nanoseconds)
        ;   rr_demand(Cell, Name, Computed)
        )
    ).

% rr_duration(+Codes, -Nanoseconds): adds up numbers that each have a unit.
rr_duration(Codes, Nanoseconds) :-
    rr_digits(Codes, _, AfterWhole),
    (   AfterWhole = [46|AfterPoint] -> rr_digits(AfterPoint, _, AfterNumber) ; AfterNumber = AfterWhole ),
    rr_append(Numeral, AfterNumber, Codes),
    rr_duration_unit(Unit, Length),
    atom_codes(Unit, Letters),
    rr_append(Letters, Others, AfterNumber), !,
    rr_number(Numeral, Number),
    rr_fraction(Number, Count),
    rr_times(Count, Length/1, Own),
    (   Others == [] -> Nanoseconds = Own ; rr_duration(Others, More), rr_plus(Own, More, Nanoseconds) ).

% rr_duration_unit(?Unit, ?Nanoseconds): ms comes before m, which it starts with.
rr_duration_unit(ns, 1).
rr_duration_unit(us, 1000).
rr_duration_unit(ms, 1000000).
rr_duration_unit(s, 1000000000).
rr_duration_unit(m, 60000000000).
rr_duration_unit(h, 3600000000000).
rr_duration_unit(d, 86400000000000).

% rr_length(+Cell, +Name, -Fraction): the items of a list, or the characters of a text.
rr_length(Cell, Name, Length/1) :-
    (   rr_list_in(Cell, Name, Items) -> true
    ;   rr_text(Cell, Name, Codes),
        findall(Code, ( rr_member(Code, Codes), \+ rr_is_later_byte(Code) ), Items)
    ),
    rr_count(Items, 0, Length).

% rr_is_later_byte(+Code): it is not the first of its character, on a Prolog that reads UTF-8 as bytes.
rr_is_later_byte(Code) :- Code >= 128, Code < 192, \+ rr_has_unicode.

% rr_as_decimal(+Fraction, -Codes): a fraction such as 1/3 is cut after 200 places. That keeps the
% order of all numbers of up to 100 digits.
rr_as_decimal(A/B, Codes) :-
    Size is abs(A),
    rr_divide(Size, B, Whole, Rest),
    number_codes(Whole, Front),
    rr_places(200, Rest/B, Back),
    rr_append(Front, [46|Back], Unsigned),
    (   A < 0 -> Codes = [45|Unsigned] ; Codes = Unsigned ).

% rr_places(+Count, +Fraction, -Codes): long division.
rr_places(Count, A/B, Codes) :-
    (   ( A =:= 0 ; Count =:= 0 ) -> Codes = []
    ;   rr_product(A, 10, Tens),
        rr_divide(Tens, B, Digit, Rest),
        Code is 48 + Digit, Codes = [Code|More],
        Fewer is Count - 1, rr_places(Fewer, Rest/B, More)
    ).

% rr_operand(+Cell, +Field, -Fraction)
rr_operand(Cell, Field, Fraction) :- rr_value(Cell, Field, Number), rr_fraction(Number, Fraction).

% rr_fraction(+Value, -Fraction): infinity has none, and a huge exponent would fill the memory.
rr_fraction(number(Sign, Billions, Rest, Digits), Fraction) :-
    Exponent is Sign * (Billions * 1000000000 + Rest),
    (   Sign =:= 0 -> Fraction = 0/1
    ;   abs(Sign) =:= 1, abs(Exponent) =< 1000 -> rr_with_digits(Digits, 0, Exponent, Fraction)
    ;   rr_too_large
    ).

% rr_with_digits(+Digits, +Whole, +Exponent, -Fraction): the digits are as rr_signed/3 leaves them.
rr_with_digits([Digit|Digits], Whole, Exponent, Fraction) :-
    (   Digit =:= 0 -> rr_shifted(Exponent, Whole/1, Fraction)
    ;   rr_product(Whole, 10, Tens), Unit is Digit - sign(Digit), rr_sum(Tens, Unit, Longer),
        Lower is Exponent - 1,
        rr_with_digits(Digits, Longer, Lower, Fraction)
    ).

% rr_shifted(+Exponent, +A, -Fraction): A * 10^Exponent.
rr_shifted(Exponent, A/B, Fraction) :-
    Nearer is Exponent - sign(Exponent),
    (   Exponent > 0 -> rr_product(A, 10, C), rr_shifted(Nearer, C/B, Fraction)
    ;   Exponent < 0 -> rr_product(B, 10, D), rr_shifted(Nearer, A/D, Fraction)
    ;   rr_lowest(A, B, Fraction)
    ).

% rr_lowest(+N, +D, -Fraction)
rr_lowest(N, D, Above/Below) :-
    Size is abs(N),
    rr_common(Size, D, Divisor),
    Above is N // Divisor,
    Below is D // Divisor.

% rr_common(+A, +B, -Divisor): the greatest that they share.
rr_common(A, B, Divisor) :-
    (   B =:= 0 -> Divisor = A ; Rest is A - A // B * B, rr_common(B, Rest, Divisor) ).

% rr_sum(+A, +B, -Sum): GNU Prolog's integers wrap without a word, so the test comes first.
rr_sum(A, B, Sum) :-
    (   sign(A) =:= sign(B), rr_largest(Largest), abs(A) > Largest - abs(B) -> rr_too_large
    ;   Sum is A + B
    ).

% rr_product(+A, +B, -Product): the same test, for a product.
rr_product(A, B, Product) :-
    (   B =\= 0, rr_largest(Largest), abs(A) > Largest // abs(B) -> rr_too_large
    ;   Product is A * B
    ).

% rr_largest(-Integer): fails if there is none.
rr_largest(Largest) :- current_prolog_flag(bounded, true), current_prolog_flag(max_integer, Largest).

% rr_too_large: no verdict is better than one from a wrong number.
rr_too_large :-
    throw(error(evaluation_error(int_overflow), 'a number is too large for the integers of this Prolog')).
