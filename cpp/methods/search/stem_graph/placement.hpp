// The best choice of one candidate for each stem (Huang 2011, sections 4.3.1 and 5.3).
//
// Stems are variables, and each loop is a factor on the stems of the two arms beside it. Exact over
// the candidates; time is k^(treewidth + 1) for each stem with k candidates.
#pragma once

#include "methods/search/stem_graph/candidates.hpp"

namespace knotalign::stems {

struct Placement {
    double score;
    std::vector<int32_t> matches;
    Domains domains;
};

Placement place(const Family& family, const Codes& codes, Budget& budget);

}  // namespace knotalign::stems
