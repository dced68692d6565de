// A covariance model, node by node. knotalign/profile/covariance/model.py describes its tables.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace knotalign::covariance {

enum Kind : uint8_t { kBif, kMatP, kMatL, kMatR, kBegL, kBegR, kRoot, kEnd };

// A node has up to four states of which a parse uses one, and then its two insert states.
// MATP has MP, ML, MR and D; MATL has ML and D; MATR has MR and D; the others have one state.
constexpr int kIL = 4, kIR = 5, kSlots = 6;

struct Node {
    Kind kind;
    int splits = 1;  // how many of the first four slots are states
    int parent = -1;
    int second = -1;  // a BIF's BEGR; every other child is the next node
    int from, to;     // the positions of the subtree, half-open
    // move[s][t]: from this node's slot s to the next node's slot t < 4, or to an insert of its own
    float move[kSlots][kSlots] = {};
    float single[kSlots][4] = {};
    float pair[16] = {};

    bool has_left() const { return kind == kMatP || kind == kMatL; }
    bool has_right() const { return kind == kMatP || kind == kMatR; }
    bool has_insert(int slot) const {
        return kind == kRoot || (slot == kIL ? has_left() || kind == kBegR : has_right());
    }
    bool emits_left(int slot) const { return has_left() && slot < (kind == kMatP ? 2 : 1); }
    bool emits_right(int slot) const {
        return has_right() && (slot == 0 || (kind == kMatP && slot == 2));
    }
};

struct Model {
    std::vector<Node> nodes;
    std::array<float, 4> background;
    int length() const { return nodes[0].to; }
};

// Both throw std::invalid_argument, with a message for the user.
std::vector<Node> guide_tree(const uint8_t* kinds, size_t count);
void fill_tables(std::vector<Node>& nodes, const float* transitions, const float* emissions,
                 size_t states, const float* pairs, size_t pair_count);

// For each position and one more: MM, MI, MD, IM, II, DM and DD into it, and its four emissions.
constexpr int kHmmRow = 11;
std::vector<float> marginal_hmm(const Model& model);

}  // namespace knotalign::covariance
