/* Every kernel for one instruction set. The including file defines LANES, TABLE and NAME_OF_SET.
 * The headers have no guards, and each relies on those included before it. */
#include "vector.h"

#include "bits.h"
#include "exp_log.h"
#include "lanes.h"
#include "noise.h"
#include "precoding.h"
#include "node_rules.h"
#include "successive.h"

#include "gf2.h"
#include "intra_frame.h"
#include "belief_propagation.h"
#include "bytes.h"
#include "detection.h"
#include "multiuser.h"
#include "multilevel.h"
#include "list_paths.h"

#include "list_odds.h"

#include "list_leaves.h"
#include "list.h"
#include "screen.h"
#include "list_stages.h"

const kernel_table TABLE = {
    .name = NAME_OF_SET,
    .lanes = LANES,
    .slice = slice,
    .unslice = unslice,
    .transform = transform,
    .systematic = systematic,
    .precode = precode,
    .xor_bytes = xor_bytes,
    .distances = distances,
    .successive = successive,
    .successive_intra_frame = successive_intra_frame,
    .screen = screen,
    .successive_bytes = successive_bytes,
    .genie = genie,
    .to_weights = to_weights,
    .log_odds = log_odds,
    .base_llrs = base_llrs,
    .pair_successive = pair_successive,
    .list_decode = list_decode,
    .list_stage = list_stage,
    .propagate_beliefs = propagate_beliefs,
    .detect = detect,
    .level_llrs = level_llrs,
    .syndromes = syndromes,
    .multiply = multiply,
    .uniform = uniform,
    .add_gaussian = add_gaussian,
    .pick_small = pick_small,
    .lookup_small = lookup_small,
};
