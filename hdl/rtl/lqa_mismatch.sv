// Counts where a line of coupling bits differs from each plane of z, and sums the counts by the
// planes' weights. log2(Lanes) - 1 cycles.
//
// Let M be planes_i as a number. A place with z = a counts a, or M - a if its bit is set. The sums
// that two places can make are the same for all lines, so lqa_array works out two of the four, and
// the others are their negatives. That takes one 4-input LUT a bit, and a carry into one of the
// adders. The adders are one too few, so the line works out its Own pair itself.
//
// Every other pair comes out 2^ZPlanes - M too high.

module lqa_mismatch #(
    parameter  int unsigned Lanes   = 4,
    parameter  int unsigned ZPlanes = 1,
    parameter  int unsigned Own     = 0,
    localparam int unsigned Pairs   = Lanes / 2,
    localparam int unsigned SumBits = $clog2(Lanes) + ZPlanes
) (
    input  logic                             clk_i,
    input  logic                             enable_i,
    input  logic [Pairs-1:0][1:0]            line_i,
    // 2^ZPlanes + a - (M - b) for bits that are alike, then 2^ZPlanes + a - b.
    input  logic [Pairs-1:0][1:0][ZPlanes:0] pairs_i,
    input  logic [1:0][ZPlanes-1:0]          own_z_i,
    input  logic [1:0]                       force_i,  // own places that count M whatever they hold
    input  logic [ZPlanes-1:0]               planes_i,
    output logic [SumBits-1:0]               sum_o
);
  localparam int unsigned Levels = $clog2(Pairs);

  typedef logic [ZPlanes:0] pair_sum_t;

  function automatic logic [ZPlanes-1:0] own_count(logic place);
    return force_i[place] ? planes_i : own_z_i[place] ^ (line_i[Own][place] ? planes_i : '0);
  endfunction

  function automatic pair_sum_t pair_sum(int pair);
    if (pair == Own) return pair_sum_t'(own_count(1'b0)) + pair_sum_t'(own_count(1'b1));
    return pairs_i[pair][^line_i[pair]] ^ {ZPlanes + 1{line_i[pair][0]}};
  endfunction

  // An adder takes the carry of the first pair on its upper side. No adder has pair 0 there, so
  // that one borrows the place of Own.
  function automatic logic [Pairs-1:0] carries();
    for (int pair = 0; pair < Pairs; pair++) carries[pair] = line_i[pair==Own ? 0 : pair][0];
  endfunction

  logic [SumBits-1:0] sums_q[Levels][Pairs/2];
  logic [Pairs-1:0] carries_q[Levels];

  for (genvar level = 0; level < Levels; level++) begin : gen_level
    localparam int unsigned Bits = ZPlanes + 2 + level;
    localparam int unsigned Below = level > 0 ? level - 1 : 0;

    function automatic logic [Bits-1:0] term(int n);
      return level == 0 ? Bits'(pair_sum(n)) : Bits'((Bits - 1)'(sums_q[Below][n%(Pairs/2)]));
    endfunction

    always_ff @(posedge clk_i) begin
      if (enable_i) begin
        automatic logic [Pairs-1:0] carry = level == 0 ? carries() : carries_q[Below];
        for (int n = 0; n < Pairs >> level; n += 2) begin
          automatic logic [Bits-1:0] sum = term(n) + term(n + 1) + Bits'(carry[n+1<<level]);
          sums_q[level][n/2] <= SumBits'(sum);
        end
        carries_q[level] <= carry;
      end
    end
  end

  assign sum_o = sums_q[Levels-1][0];
endmodule
