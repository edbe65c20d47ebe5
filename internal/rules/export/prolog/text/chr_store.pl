
% holds(Fact) is of this cell, and next(Fact) of the next one. The other two read the store.
:- chr_constraint holds(+), next(+), ask(+, ?), collect(?).

once      @ holds(Fact) \ holds(Fact) <=> true.
known     @ holds(Fact) \ ask(Fact, Answer) <=> Answer = yes.
unknown   @ ask(_, _) <=> true.
gather    @ collect(Facts), next(Fact) <=> Facts = [Fact|Others], collect(Others).
gathered  @ collect(Facts) <=> Facts = [].
