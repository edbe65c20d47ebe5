% Below, P is the property, C the case and N the cell.

#defined cell/2.
#defined observed/3.
#defined tick/3.
#defined rr_spelling/2.
#defined rr_resumed/1.
#show verdict/3.
#show tick_verdict/5.
#show input_error/2.

% Each cell is chained twice: as if the trace stopped there, and as if it went on.
rr_run(ends; continues).

% Numbers and bare names sort before all strings.
input_error(observed(C,N,O), "write the observation in double quotes") :- observed(C,N,O), O < "".
input_error(cell(C,N), "number the cells of a case from 1 without gaps") :-
    cell(C,N), N != 1, not rr_follows(C,N).
rr_follows(C,N+1) :- cell(C,N), 1 <= N, N < 2147483647.
% A case is resumed if its earlier cells were in another request of the clingo backend.
input_error(tick(C,N,T), "a tick must follow a cell") :- tick(C,N,T), not cell(C,N), not rr_resumed(C).

rr_refused :- input_error(_,_).
% A second answer set is what changes the exit status.
{ rr_second_answer } :- rr_refused.

rr_cell(C,N) :- cell(C,N), not rr_refused.
rr_seen(C,N,O) :- observed(C,N,O).
rr_seen(C,N,O) :- observed(C,N,Other), rr_spelling(Other,O).

verdict(P,C,satisfied) :- outcome(P,C,N,ends,success), not rr_cell(C,N+1).
verdict(P,C,violated) :- outcome(P,C,N,ends,failure), not rr_cell(C,N+1).

% A tick leaves the run with END as it was. It can only make that run's verdict certain.
rr_verdicts(success,satisfied,presumably_satisfied; failure,violated,presumably_violated).
rr_at_tick(P,C,N,T,O) :- tick(C,N,T), outcome(P,C,N,continues,O).
tick_verdict(P,C,N,T,V) :- outcome(P,C,N,ends,O), rr_verdicts(O,V,_), rr_at_tick(P,C,N,T,O).
tick_verdict(P,C,N,T,V) :-
    tick(C,N,T), outcome(P,C,N,ends,O), rr_verdicts(O,_,V), not rr_at_tick(P,C,N,T,O).
