// Multiplies a tile plane by z from both sides, with popcounts alone. Five cycles.
//
// A bit b of z stands for s = 2b - 1. For a line of coupling bits c,
//     -sum(c * s)        = count(c ^ b) - count(b)      a plane of two's complement couplings
//     sum((1 - 2c) * s)  = 2 * count(c ^ b) - length    1-bit couplings
// so each lane counts mismatches, and all lanes subtract one shared cost. The products of a tile's
// rows come out at once; those of its columns add up, and come out at the next head.

module lqa_array
  import lqa_pkg::*;
#(
    parameter  int unsigned Lanes     = 4,
    parameter  int unsigned ZPlanes   = 1,
    parameter  int unsigned MaxSpins  = 64,
    localparam int unsigned TotalBits = $clog2(MaxSpins + 2 * Lanes) + ZPlanes,
    localparam int unsigned DeltaBits = TotalBits + 2
) (
    input  logic                                clk_i,
    input  logic                                enable_i,
    input  logic                                one_bit_i,
    input  logic [$clog2(Lanes):0]              last_length_i,  // spins in the last block
    // slots_i[n] is the slot whose operands came in n cycles ago.
    input  slot_t                               slots_i[4],
    input  logic [  Lanes-1:0][Lanes-1:0]       tile_i,
    input  logic [ZPlanes-1:0][Lanes-1:0]       z_i,            // of the tile's row block
    output logic signed [DeltaBits-1:0]         delta_o[Lanes]
);
  localparam int unsigned SumBits = $clog2(Lanes) + ZPlanes;
  typedef logic [Lanes-1:0] line_t;
  typedef logic [TotalBits-1:0] total_t;

  // Swaps ever smaller blocks. To synthesis it is only wires; a simulator moves whole words.
  function automatic line_t [Lanes-1:0] transpose(line_t [Lanes-1:0] tile);
    line_t low = '1;
    for (int span = Lanes / 2; span > 0; span /= 2) begin
      low ^= low << span;
      for (int pair = 0; pair < Lanes / 2; pair++) begin
        automatic int r = pair / span * 2 * span + pair % span;
        automatic line_t upper = tile[r], lower = tile[r+span];
        tile[r] = (upper & low) | ((lower & low) << span);
        tile[r+span] = ((upper >> span) & low) | (lower & ~low);
      end
    end
    return tile;
  endfunction

  // Cycle 0: the operands.
  line_t [Lanes-1:0] rows_q, columns_q;
  line_t [ZPlanes-1:0] row_z_q, column_z_q;
  line_t last_mask_q;

  always_ff @(posedge clk_i) begin
    last_mask_q <= ~(line_t'('1) << last_length_i);
    if (slots_i[0].valid) begin
      rows_q <= tile_i;
      columns_q <= transpose(tile_i);
      for (int q = 0; q < ZPlanes; q++) begin
        automatic line_t z = slots_i[0].last_row ? z_i[q] & last_mask_q : z_i[q];
        row_z_q[q] <= z;
        if (slots_i[0].head) column_z_q[q] <= z;
      end
    end
  end

  // Cycles 1 and 2 count. Cycle 3 sums the columns, and cycle 4 takes off the cost.
  logic [SumBits-1:0] row_ones;
  total_t column_cost_q, cost_q;

  lqa_mismatch #(.Lanes(Lanes), .ZPlanes(ZPlanes)) u_ones (
      .clk_i, .enable_i, .line_i('0), .z_i(row_z_q), .force_i('0),
      .planes_i(slots_i[1].planes[ZPlanes-1:0]), .sum_o(row_ones)
  );

  // The cost of 1-bit couplings: a length, times the weight of the planes.
  logic [SumBits-1:0] full_length_q, row_length_q;

  always_ff @(posedge clk_i) begin
    if (enable_i) begin
      automatic logic [SumBits-1:0] length =
          slots_i[2].last_row ? SumBits'(last_length_i) : SumBits'(Lanes);
      automatic logic [SumBits-1:0] weighted = '0;
      for (int q = 0; q < ZPlanes; q++) weighted += slots_i[2].planes[q] ? length << q : '0;
      row_length_q  <= weighted;
      full_length_q <= SumBits'(slots_i[2].planes[ZPlanes-1:0]) << $clog2(Lanes);
    end
  end

  // A diagonal tile's rows add to its own columns' sums. With 1-bit couplings the columns already
  // count every spin of the block as +1, itself included, so the rows give only
  // -2 * sum(c * s) - s.
  logic [SumBits-1:0] column_z_ones;
  total_t diagonal_cost, row_cost;

  assign diagonal_cost = one_bit_i
      ? 2 * total_t'(row_ones) + total_t'(slots_i[3].planes[ZPlanes-1:0])
                                   : total_t'(row_ones);
  assign row_cost = one_bit_i ? total_t'(full_length_q) : total_t'(column_z_ones);

  lqa_mismatch #(.Lanes(Lanes), .ZPlanes(ZPlanes)) u_column_ones (
      .clk_i, .enable_i, .line_i('0), .z_i(column_z_q), .force_i('0),
      .planes_i(slots_i[1].planes[ZPlanes-1:0]), .sum_o(column_z_ones)
  );

  always_ff @(posedge clk_i) begin
    if (slots_i[3].valid) begin
      cost_q <= slots_i[3].head ? column_cost_q : row_cost;
      column_cost_q <= (slots_i[3].head ? diagonal_cost : column_cost_q)
          + (one_bit_i ? total_t'(row_length_q) : total_t'(row_ones));
    end
  end

  for (genvar l = 0; l < Lanes; l++) begin : gen_lane
    logic [SumBits-1:0] row_sum, column_sum;
    total_t column_total_q, total_q;

    // Forcing the diagonal place to count yields the -s above.
    lqa_mismatch #(.Lanes(Lanes), .ZPlanes(ZPlanes)) u_row (
        .clk_i, .enable_i, .line_i(rows_q[l]), .z_i(column_z_q),
        .force_i(line_t'(one_bit_i && slots_i[1].head) << l),
        .planes_i(slots_i[1].planes[ZPlanes-1:0]), .sum_o(row_sum)
    );
    lqa_mismatch #(.Lanes(Lanes), .ZPlanes(ZPlanes)) u_column (
        .clk_i, .enable_i, .line_i(columns_q[l]), .z_i(row_z_q), .force_i('0),
        .planes_i(slots_i[1].planes[ZPlanes-1:0]), .sum_o(column_sum)
    );

    always_ff @(posedge clk_i) begin
      if (enable_i) delta_o[l] <= (DeltaBits'(total_q) << one_bit_i) - DeltaBits'(cost_q);
      if (slots_i[3].valid) begin
        total_q <= slots_i[3].head ? column_total_q : total_t'(row_sum);
        column_total_q <=
            (slots_i[3].head ? total_t'(row_sum) : column_total_q) + total_t'(column_sum);
      end
    end
  end
endmodule
