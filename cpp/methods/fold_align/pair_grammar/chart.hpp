// CYK, inside and outside for the pair grammar, over an envelope.
//
// Only the value of each consensus pair is stored. As in LocARNA (Will et al. 2007), one table of
// loop prefixes serves all consensus pairs with the same 5' ends, and is filled again when the
// outside pass or the traceback needs it.
#pragma once

#include "methods/fold_align/pair_grammar/loops.hpp"

namespace knotalign::pair_grammar {

struct Parse {
    std::vector<int32_t> matches, pairs;  // (i, k) and (i, j, k, l), in no order
};

struct Expectations {
    std::vector<double> loop_matches, pair_probabilities;
    std::vector<int32_t> pairs;
    std::vector<double> edges;  // how often each is taken, then the number of end gaps
};

template <class R>
class Chart {
public:
    // `shift` is taken off the log weight of each residue.
    Chart(const Problem& problem, Budget& budget, bool with_outside, double shift = 0)
        : p_(problem),
          budget_(budget),
          arcs_(p_, budget, 8. * with_outside * p_.n * p_.m, 8 + 8 * kStates * (1 + with_outside),
                8 * with_outside),
          loops_(p_, arcs_, shift) {}

    // Returns the log of the best weight, or of the total.
    double inside() {
        arcs_.for_origins(true, [&](int i, int k, const uint32_t* first, const uint32_t* last) {
            Box box{i, k, i, k, kOpen};
            for (auto* arc = first; arc < last; ++arc) box.include(arcs_[*arc]);
            loops_.fill(box);
            for (; first < last; ++first) {
                Arc& arc = arcs_[*first];
                arc.value = R::mul(arc.value, loops_.ending_at(arc.j, arc.l));
            }
        });
        loops_.fill(arcs_.whole());
        return R::to_log(loops_.ending_at(p_.n, p_.m));
    }

    // After `inside`: the log weight for each residue, along the longest prefix that is in range.
    double growth() const {
        for (int i = p_.n; i > 0; --i) {
            double most = kImpossible;
            for (int k = p_.low(i); k <= p_.high(i); ++k)
                if (const double weight = R::to_log(loops_.ending_at(i, k));
                    !(weight <= most * (i + k))) {
                    most = weight / (i + k);
                    if (!std::isfinite(most)) break;
                }
            if (std::isfinite(most)) return most;
        }
        return 0;
    }

    // Consensus pairs of probability `floor` or less are left out, with the loops that they close.
    Expectations outside(double floor, bool count_edges) {
        Expectations found;
        found.loop_matches.assign(size_t(p_.n) * p_.m, 0);
        found.edges.assign(count_edges ? kEdgeCount + 1 : 0, 0);
        const auto sweep_back = [&](const Box& box) {
            loops_.sweep_back(box, found.loop_matches.data(),
                              count_edges ? found.edges.data() : nullptr);
        };
        loops_.start_outside();
        loops_.seed(p_.n, p_.m, R::one);
        sweep_back(arcs_.whole());
        arcs_.for_origins(false, [&](int i, int k, const uint32_t* first, const uint32_t* last) {
            Box box{i, k, i, k, kOpen};
            bool wanted = false;
            for (auto* arc = first; arc < last; ++arc)
                if (loops_.plain(loops_.share(*arc)) > floor)
                    box.include(arcs_[*arc]), wanted = true;
            if (!wanted) return;
            loops_.fill(box);
            for (; first < last; ++first) {
                const double probability = loops_.plain(loops_.share(*first));
                if (!(probability > floor)) continue;
                const Arc& arc = arcs_[*first];
                loops_.seed(arc.j, arc.l, loops_.share(*first));
                found.pairs.insert(found.pairs.end(), {arc.i, arc.j, arc.k, arc.l});
                found.pair_probabilities.push_back(probability);
            }
            sweep_back(box);
        });
        return found;
    }

    Parse trace() {
        Parse parse;
        std::vector<Box> pending{arcs_.whole()};
        while (!pending.empty()) {
            budget_.check();
            const Box box = pending.back();
            pending.pop_back();
            loops_.fill(box);
            Step here{box.j, box.l, kEnd, kStay};
            while (here.i != box.i || here.k != box.k || here.state != box.start) {
                const Step back = loops_.best_step(box, here);
                if (back.move == kMatch || back.move == kBranch)
                    parse.matches.insert(parse.matches.end(), {back.i, back.k});
                if (back.move == kBranch) {
                    const int j = here.i - 1, l = here.k - 1;
                    parse.matches.insert(parse.matches.end(), {j, l});
                    parse.pairs.insert(parse.pairs.end(), {back.i, j, back.k, l});
                    pending.push_back({back.i + 1, back.k + 1, j, l, kOpen});
                }
                here = back;
            }
        }
        return parse;
    }

private:
    const Problem& p_;
    Budget& budget_;
    Arcs arcs_;
    Loops<R> loops_;
};

}  // namespace knotalign::pair_grammar
