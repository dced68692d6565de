#include "methods/search/stem_graph/loops.hpp"

namespace knotalign::stems {

Chain Chain::mirrored() const {
    Chain mirror{{emissions.rbegin(), emissions.rend()},
                 {steps.rbegin(), steps.rend()},
                 length() - first_exit,
                 length() - last_entry};
    for (Transitions& t : mirror.steps) {
        t.insert_delete += t.delete_match - t.match_delete;
        std::swap(t.match_delete, t.delete_match);
        std::swap(t.enter, t.leave);
        if (!(t.insert_delete < -kNever)) t.insert_delete = kNever;
    }
    return mirror;
}

Path::Path(const Chain& chain, const Codes& codes, int first, int last, Border from, Border to,
           const Budget& budget)
    : chain_(chain),
      codes_(codes),
      first_(first),
      offset_(first ? from.at : 0),
      cells_((last == chain.length() ? int(codes.size()) : to.at) - offset_ + 1),
      from_(from),
      end_step_(last),
      end_(to),
      leaves_(last == chain.length()) {
    Row<float> start(cells_);
    if (first) start[from.matched][0] = 0;
    ways_.reserve(size_t(last - first + 1) * 2 * cells_);
    sweep(chain, codes, first, last, offset_, std::move(start), budget,
          [&](int k, Row<float>& states, Row<float>& ways) {
              for (bool matched : {false, true})
                  ways_.insert(ways_.end(), ways[matched].begin(), ways[matched].end());
              if (!leaves_ || k < chain.first_exit) return;
              for (int j = 0; j < cells_; ++j) {
                  const float whole = states.match[j] + chain.steps[k].leave(cells_ - 1 - j);
                  if (whole > score) score = whole, end_step_ = k, end_ = {offset_ + j, true};
              }
          });
    if (!leaves_) score = into(last, to);
}

// The best score up to and including position k, if it ends at this border.
float Path::after(int k, Border border) const {
    if (k < first_)
        return first_ && border.at == from_.at && border.matched == from_.matched ? 0 : kNever;
    const int at = border.at - border.matched;
    if (at < offset_) return kNever;
    return into(k, {at, border.matched}) + chain_.emissions[k][border.matched ? codes_[at] : 0];
}

void Path::trace(std::vector<Border>& states) const {
    int k = end_step_;
    Border here = end_;
    if (leaves_) {
        if (k == first_) return;
        states[--k] = here = {end_.at - 1, true};
    }
    for (; k > first_; states[--k] = here) {
        const Transitions& t = chain_.steps[k];
        const float wanted = into(k, here);
        if (!first_ && k <= chain_.last_entry && here.matched && t.enter(here.at) == wanted) return;
        Border source{here.at, false};
        float best = after(k - 1, source) + t(false, 0, here.matched);
        for (int at = here.at; at > offset_ && best < wanted; --at) {
            const float way = after(k - 1, {at, true}) + t(true, here.at - at, here.matched);
            if (way > best) best = way, source = {at, true};
        }
        here = {source.at - source.matched, source.matched};
    }
}

std::vector<float> loop_scores(const Chain& chain, const Codes& codes, int first, int last,
                               const std::vector<Border>& from, const std::vector<Border>& to,
                               const Budget& budget) {
    const bool leaves = last == chain.length();
    const size_t columns = leaves ? 1 : to.size();
    std::vector<float> scores(from.size() * columns, kNever);
    int end = leaves ? int(codes.size()) : 0;
    for (Border b : to) end = std::max(end, b.at);
    auto key = [](Border b) { return 2 * b.at + b.matched; };
    std::vector<int> keys;
    for (Border a : from)
        if (a.at <= end) keys.push_back(key(a));
    std::sort(keys.begin(), keys.end());
    keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
    for (size_t done = 0; done < keys.size(); done += kLanes) {
        const int lanes = int(std::min<size_t>(kLanes, keys.size() - done));
        const int* own = &keys[done];
        const int offset = own[0] / 2, cells = end - offset + 1;
        Row<Lanes> start(cells);
        for (int lane = 0; lane < lanes; ++lane)
            start[own[lane] % 2][own[lane] / 2 - offset][lane] = 0;
        std::vector<Lanes> found(columns, Lanes{} + kNever);
        sweep(chain, codes, first, last, offset, std::move(start), budget,
              [&](int k, Row<Lanes>& states, Row<Lanes>& ways) {
                  for (int j = 0; leaves && j < cells; ++j)
                      found[0] =
                          larger(found[0], states.match[j] + chain.steps[k].leave(cells - 1 - j));
                  for (size_t b = 0; k == last && b < to.size(); ++b)
                      if (to[b].at >= offset) found[b] = ways[to[b].matched][to[b].at - offset];
              });
        for (size_t a = 0; a < from.size(); ++a) {
            const auto lane = std::find(own, own + lanes, key(from[a])) - own;
            for (size_t b = 0; lane < lanes && b < columns; ++b)
                scores[a * columns + b] = found[b][lane];
        }
    }
    return scores;
}

}  // namespace knotalign::stems
