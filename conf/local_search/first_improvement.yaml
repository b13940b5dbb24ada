# Try random neighbours and move to each better one, until several tries in a row fail.
_target_: htga_deap.operators.local_search.FirstImprovement
tries: 2 # the number of failures in a row that end the search
