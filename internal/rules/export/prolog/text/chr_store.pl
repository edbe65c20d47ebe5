
% rr_now(Fact) is of this cell, and rr_next(Fact) of the next one. The other two read the store.
:- chr_constraint rr_now(+), rr_next(+), rr_ask(+, ?), rr_collect(?).

once      @ rr_now(Fact) \ rr_now(Fact) <=> true.
known     @ rr_now(Fact) \ rr_ask(Fact, Answer) <=> Answer = yes.
unknown   @ rr_ask(_, _) <=> true.
gather    @ rr_collect(Facts), rr_next(Fact) <=> Facts = [Fact|Others], rr_collect(Others).
gathered  @ rr_collect(Facts) <=> Facts = [].
