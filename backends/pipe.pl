
% rr_serve answers each Number-Runs on standard input with a line of Number and the verdicts. The
% loop is driven by failure, because GNU Prolog frees its heap in no other way.
rr_serve :-
    write(rr_ready), nl, flush_output,
    repeat,
    read(Request),
    (   Request == end_of_file -> halt
    ;   Request = Number-Runs, rr_runs(Runs, Verdicts)
    ->  write(Number), write(Verdicts), nl, flush_output
    ;   throw(error(domain_error(request, Request), _))
    ),
    fail.

end_of_file.
