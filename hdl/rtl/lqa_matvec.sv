// The product J * z: the memories of couplings, z and fields around the array.
// Fields are summed modulo 2^32, so one that fits is exact whatever happens on the way.

module lqa_matvec
  import lqa_pkg::*;
  import lqa_regs_pkg::MaxZBits;
#(
    parameter  int unsigned Lanes       = 4,
    parameter  int unsigned ZPlanes     = 1,
    parameter  int unsigned UpdateLanes = 1,
    parameter  int unsigned MaxSpins    = 64,
    parameter  int unsigned MaxTiles    = 64,
    parameter  bit          Unbanked    = 1'b0,
    localparam int unsigned MaxBlocks   = MaxSpins / Lanes,
    localparam int unsigned BlockBits   = $clog2(MaxBlocks + 1),
    localparam int unsigned GroupBits   = index_bits(MaxSpins / UpdateLanes)
) (
    input  logic                     clk_i,
    input  logic                     busy_i,
    input  logic                     stop_i,
    input  logic [  BlockBits-1:0]   last_block_i,
    input  logic [$clog2(Lanes):0]   last_length_i,
    input  logic [  BlockBits-1:0]   split_i,
    input  logic [            4:0]   coupling_bits_i,
    // See lqa_sequencer.
    input  logic                     start_i,
    input  logic [            3:0]   z_bits_i,
    output logic                     running_o,
    input  logic                     hold_i,
    output logic                     multiplying_o,
    output logic                     finishing_o,
    output logic                     first_column_o,
    output logic [  BlockBits-1:0]   row_o,
    output logic                     overflow_o,
    // Each block of fields as it is completed, in order.
    output logic                     finish_o,
    output logic [Lanes-1:0][31:0]   fields_o,
    output logic                     done_o,
    // The engine's new z, UpdateLanes spins at a time.
    input  logic                     z_write_i,
    input  logic [  GroupBits-1:0]   z_group_i,
    input  half_z_t                  z_i[UpdateLanes],
    // The bus, while not busy.
    input  access_t                  access_i,
    input  logic                     select_couplings_i,
    input  logic                     select_z_i,
    input  logic                     select_fields_i,
    output logic [           31:0]   couplings_rdata_o,
    output logic [           31:0]   z_rdata_o,
    output logic [           31:0]   fields_rdata_o
);
  localparam int unsigned AddrBits = index_bits(MaxBlocks);
  localparam int unsigned LaneBits = $clog2(Lanes);
  localparam int unsigned DeltaBits = $clog2(MaxSpins + 2 * Lanes) + ZPlanes + 2;
  // Cycles from a slot's issue to the sum of its fields: a memory read, and the array.
  localparam int unsigned Latency = 6;

  slot_t slot;
  logic [AddrBits-1:0] field_block;
  logic [index_bits(MaxTiles)-1:0] tile_address;
  logic [3:0] group, group_q;
  logic [ZPlanes-1:0] invert, invert_q;

  lqa_sequencer #(.ZPlanes(ZPlanes), .MaxBlocks(MaxBlocks), .MaxTiles(MaxTiles)) u_sequencer (
      .slot_o(slot), .field_block_o(field_block), .tile_o(tile_address), .group_o(group),
      .invert_o(invert), .*
  );

  // Entry n is what was issued n + 1 cycles ago.
  slot_t [Latency-1:0] slots_q;
  logic [Latency-1:0][AddrBits-1:0] blocks_q;
  logic [LaneBits-1:0] bus_lane_q;
  logic one_bit_q;

  always_ff @(posedge clk_i) begin
    slots_q <= {slots_q[Latency-2:0], slot};
    if (stop_i) for (int n = 0; n < Latency; n++) slots_q[n].valid <= 1'b0;
    blocks_q <= {blocks_q[Latency-2:0], field_block};
    {group_q, invert_q} <= {group, invert};
    bus_lane_q <= LaneBits'(access_i.word);
    one_bit_q <= coupling_bits_i == 1;
  end

  logic [Lanes*Lanes-1:0] tile;

  lqa_coupling_store #(.Lanes(Lanes), .MaxTiles(MaxTiles), .Unbanked(Unbanked)) u_couplings (
      .clk_i, .read_i(busy_i), .tile_i(tile_address), .tile_o(tile),
      .select_i(select_couplings_i), .access_i, .rdata_o(couplings_rdata_o)
  );

  // z has a memory for each lane. A bus word is two spins.
  localparam int unsigned Pairs = Lanes / 2;
  localparam int unsigned Groups = Lanes / UpdateLanes;

  logic [AddrBits-1:0] z_bus_block;
  half_z_t z[Lanes];
  logic [ZPlanes-1:0][Lanes-1:0] z_planes;

  assign z_bus_block = AddrBits'(32'(access_i.word) / Pairs);

  for (genvar l = 0; l < Lanes; l++) begin : gen_z
    logic from_bus, from_engine;
    assign from_bus = select_z_i && access_i.write && 32'(access_i.word) % Pairs == l / 2;
    assign from_engine = z_write_i && 32'(z_group_i) % Groups == l / UpdateLanes;

    lqa_ram #(.Width(MaxZBits), .Depth(MaxBlocks)) u_z (
        .clk_i,
        .write_i(from_bus || from_engine),
        .waddr_i(z_write_i ? AddrBits'(32'(z_group_i) / Groups) : z_bus_block),
        .wdata_i(z_write_i ? z_i[l%UpdateLanes] : access_i.data[16*(l%2)+1+:MaxZBits]),
        .read_i (busy_i || select_z_i),
        .raddr_i(busy_i ? AddrBits'(row_o) : z_bus_block),
        .rdata_o(z[l])
    );
  end

  always_comb begin
    for (int l = 0; l < Lanes; l++) begin
      automatic logic [ZPlanes-1:0] bits = ZPlanes'(z[l] >> 4'(group_q * ZPlanes)) ^ invert_q;
      for (int q = 0; q < ZPlanes; q++) z_planes[q][l] = bits[q];
    end
    for (int half = 0; half < 2; half++) begin
      z_rdata_o[16*half+:16] = 16'($signed({z[LaneBits'({bus_lane_q, 1'(half)})], 1'b1}));
    end
  end

  slot_t array_slots[4];
  logic signed [DeltaBits-1:0] delta[Lanes];

  always_comb for (int n = 0; n < 4; n++) array_slots[n] = slots_q[n];

  lqa_array #(.Lanes(Lanes), .ZPlanes(ZPlanes), .MaxSpins(MaxSpins)) u_array (
      .clk_i, .enable_i(busy_i), .one_bit_i(one_bit_q), .last_length_i, .slots_i(array_slots),
      .tile_i(tile), .z_i(z_planes), .delta_o(delta)
  );

  // The fields are read in the array's last cycle, and summed and written back in the next.
  slot_t summing;
  logic unused_summing;
  logic [Lanes-1:0][31:0] old_fields;

  assign summing = slots_q[Latency-1];
  assign unused_summing = ^{summing.head, summing.last_row, summing.planes};

  always_comb begin
    for (int l = 0; l < Lanes; l++) begin
      automatic logic [31:0] scaled = old_fields[l];
      for (int s = 1; s <= ZPlanes; s++) if (summing.shift == 3'(s)) scaled = old_fields[l] << s;
      fields_o[l] = (summing.clear ? '0 : scaled) + 32'(delta[l]);
    end
  end

  lqa_ram #(.Width(32 * Lanes), .Depth(MaxBlocks)) u_fields (
      .clk_i,
      .write_i(summing.valid && summing.write),
      .waddr_i(blocks_q[Latency-1]),
      .wdata_i(fields_o),
      .read_i (busy_i || select_fields_i),
      .raddr_i(busy_i ? blocks_q[Latency-2] : AddrBits'(32'(access_i.word) / Lanes)),
      .rdata_o(old_fields)
  );

  assign fields_rdata_o = old_fields[bus_lane_q];
  assign multiplying_o = slots_q[0].valid && slots_q[0].planes[0];
  assign finish_o = summing.valid && summing.finish;
  assign done_o = summing.valid && summing.last;

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin
    if (!stop_i && summing.valid && summing.write && slots_q[Latency-2].valid
        && slots_q[Latency-2].write) begin
      assert (blocks_q[Latency-1] != blocks_q[Latency-2])
      else $error("a block of fields was read while it was being written");
    end
  end
`endif
endmodule
