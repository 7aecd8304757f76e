// The accelerator behind a plain 32-bit port. docs/accelerator.md is its manual.
//
// A request is one cycle of req_i, and may come in every cycle. Exactly five cycles later, ack_o
// is high for one cycle, with rdata_o and err_o. The reset is synchronous.

module lqa_core
  import lqa_pkg::*;
  import lqa_regs_pkg::*;
#(
    // Side of a tile. The array makes 2 * Lanes^2 * ZPlanes 1-bit products in a cycle.
    parameter int unsigned Lanes       = 4,
    // Bit planes of z multiplied at once.
    parameter int unsigned ZPlanes     = 1,
    // Spins that the engine updates in a cycle; 0 leaves the engine out.
    parameter int unsigned UpdateLanes = 0,
    parameter int unsigned MaxSpins    = 1024,
    // Depth of the coupling memory, in words of Lanes^2 bits.
    parameter int unsigned MaxTiles    = 32768,
    parameter int unsigned ResultSlots = 4,
    // Packs the couplings into 1/9 fewer block RAMs, for a LUT on each bit of a tile. The master
    // must then leave a cycle free after each write to them.
    parameter bit          Unbanked    = 1'b0,
    parameter bit          UploadSum   = 1'b0,
    // Only for the registers of these names.
    parameter int unsigned ClockHz     = 0,
    parameter int unsigned BuildId     = 0
) (
    input  logic                   clk_i,
    input  logic                   rst_ni,
    input  logic                   req_i,
    input  logic                   we_i,
    input  logic [AddressBits-1:2] addr_i,
    input  logic [           31:0] wdata_i,
    output logic                   ack_o,
    output logic [           31:0] rdata_o,
    output logic                   err_o,
    output logic                   irq_o
);
  localparam bit Engine = UpdateLanes != 0;
  localparam int unsigned Updates = Engine ? UpdateLanes : 1;
  localparam int unsigned Slots = Engine ? ResultSlots : 0;
  localparam int unsigned SignsStride =
      !Engine ? 0 : MaxSpins <= 512 ? 64 : 2 ** $clog2(MaxSpins) / 8;
  localparam int unsigned BlockBits = $clog2(MaxSpins / Lanes + 1);
  localparam int unsigned SpinBits = $clog2(MaxSpins + 2);

  if (!(Lanes inside {4, 8, 16, 32, 64, 128, 256})) begin : gen_bad_lanes
    $error("Lanes must be a power of two from 4 to 256");
  end
  if (!(ZPlanes inside {[1 : 4]})) begin : gen_bad_z_planes
    $error("ZPlanes must be from 1 to 4");
  end
  if (Lanes % Updates != 0 || Updates > 32) begin : gen_bad_update_lanes
    $error("UpdateLanes must be 0, or divide Lanes and be at most 32");
  end
  if (!(MaxSpins inside {[2 * Lanes : 32768]}) || MaxSpins % Lanes != 0) begin : gen_bad_spins
    $error("MaxSpins must be a multiple of Lanes, from 2 * Lanes to 32768");
  end
  if (MaxTiles < 2 || MaxTiles >= 2 ** 26 / Lanes ** 2
      || (Lanes == 4 && MaxTiles % 2 != 0)) begin : gen_bad_tiles
    $error("MaxTiles must be at least 2, and fill whole words of less than 8 MiB");
  end
  if (Engine && !(Slots * SignsStride inside {[1 : 2 ** WindowBits - 1]})) begin : gen_bad_slots
    $error("ResultSlots must be at least 1, and their signs take less than 1 MiB");
  end

  function automatic window_sizes_t window_words();
    window_words = '0;
    window_words[WindowZ] = MaxSpins / 2;
    window_words[WindowFields] = MaxSpins;
    window_words[WindowCouplings] = MaxTiles * Lanes * Lanes / 32;
    if (Engine) begin
      window_words[WindowShape] = 16;
      window_words[WindowStages] = 2 * MaxStages;
      window_words[WindowRamps] = MaxSegments * SegmentBytes / 4;
      window_words[WindowTerms] = 2 * MaxSpins;
      window_words[WindowState] = 4 * MaxSpins;
      window_words[WindowResults] = 4 * Slots;
      window_words[WindowSigns] = Slots * SignsStride / 4;
    end
  endfunction

  access_t access;
  logic [AddressBits-1:0] address, register_read;
  logic [NumWindows-1:0] select;
  logic [31:0] window_rdata[NumWindows];
  logic [31:0] control_rdata, engine_rdata;
  logic busy, locked, bad_address, too_early, register_write;

  lqa_port #(.Engine(Engine), .Words(window_words())) u_port (
      .busy_i(locked), .bad_address_o(bad_address), .too_early_o(too_early), .access_o(access),
      .address_o(address), .select_o(select), .register_write_o(register_write),
      .register_read_o(register_read), .register_rdata_i(control_rdata | engine_rdata),
      .window_rdata_i(window_rdata), .*
  );

  logic [SpinBits-1:0] spins;
  logic [BlockBits-1:0] last_block, split, row;
  logic [$clog2(Lanes):0] last_length;
  logic [4:0] coupling_bits;
  logic [3:0] z_bits, engine_z_bits;
  logic multiply, anneal, annealing, stop, overflow, product_done;
  logic engine_valid, bad_stage, engine_done, engine_start;

  lqa_control #(
      .Lanes(Lanes), .ZPlanes(ZPlanes), .UpdateLanes(UpdateLanes), .MaxSpins(MaxSpins),
      .MaxTiles(MaxTiles), .ResultSlots(Slots), .SignsStride(SignsStride), .UploadSum(UploadSum),
      .ClockHz(ClockHz), .BuildId(BuildId)
  ) u_control (
      .clk_i, .rst_ni, .irq_o,
      .write_i(register_write), .upload_i(select != '0 && access.write), .address_i(address),
      .wdata_i(access.data), .read_i(register_read), .rdata_o(control_rdata),
      .bad_address_i(bad_address), .too_early_i(too_early), .overflow_i(overflow),
      .engine_valid_i(engine_valid), .bad_stage_i(bad_stage),
      .done_i(annealing ? engine_done : product_done),
      .spins_o(spins), .last_block_o(last_block), .last_length_o(last_length), .split_o(split),
      .coupling_bits_o(coupling_bits), .z_bits_o(z_bits), .busy_o(busy), .locked_o(locked),
      .annealing_o(annealing), .multiply_o(multiply), .anneal_o(anneal), .stop_o(stop)
  );

  logic running, hold, multiplying, finishing, first_column, finish, z_write;
  logic [Lanes-1:0][31:0] fields;
  logic [index_bits(MaxSpins/Updates)-1:0] z_group;
  half_z_t z[Updates];

  lqa_matvec #(
      .Lanes(Lanes), .ZPlanes(ZPlanes), .UpdateLanes(Updates), .MaxSpins(MaxSpins),
      .MaxTiles(MaxTiles), .Unbanked(Unbanked)
  ) u_matvec (
      .clk_i, .busy_i(busy), .stop_i(stop), .last_block_i(last_block), .last_length_i(last_length),
      .split_i(split), .coupling_bits_i(coupling_bits),
      .start_i(multiply || engine_start), .z_bits_i(annealing ? engine_z_bits : z_bits),
      .running_o(running), .hold_i(hold), .multiplying_o(multiplying), .finishing_o(finishing),
      .first_column_o(first_column), .row_o(row),
      .overflow_o(overflow), .finish_o(finish), .fields_o(fields), .done_o(product_done),
      .z_write_i(z_write), .z_group_i(z_group), .z_i(z), .access_i(access),
      .select_couplings_i(select[WindowCouplings]),
      .couplings_rdata_o(window_rdata[WindowCouplings]),
      .select_z_i(select[WindowZ]), .z_rdata_o(window_rdata[WindowZ]),
      .select_fields_i(select[WindowFields]), .fields_rdata_o(window_rdata[WindowFields])
  );

  if (Engine) begin : gen_engine
    lqa_engine #(
        .Lanes(Lanes), .UpdateLanes(UpdateLanes), .MaxSpins(MaxSpins), .ResultSlots(Slots),
        .SignsStride(SignsStride)
    ) u_engine (
        .clk_i, .rst_ni, .write_i(register_write), .address_i(address), .read_i(register_read),
        .rdata_o(engine_rdata), .access_i(access), .select_i(select),
        .shape_rdata_o(window_rdata[WindowShape]), .stages_rdata_o(window_rdata[WindowStages]),
        .ramps_rdata_o(window_rdata[WindowRamps]), .terms_rdata_o(window_rdata[WindowTerms]),
        .state_rdata_o(window_rdata[WindowState]), .results_rdata_o(window_rdata[WindowResults]),
        .signs_rdata_o(window_rdata[WindowSigns]),
        .spins_i(spins), .last_block_i(last_block), .valid_o(engine_valid), .bad_stage_o(bad_stage),
        .clear_i(locked && !busy), .anneal_i(anneal), .stop_i(stop), .done_o(engine_done),
        .start_o(engine_start), .z_bits_o(engine_z_bits), .running_i(running), .hold_o(hold),
        .multiplying_i(multiplying), .finishing_i(finishing), .first_column_i(first_column),
        .row_i(row), .finish_i(finish), .fields_i(fields),
        .z_write_o(z_write), .z_group_o(z_group), .z_o(z)
    );
  end else begin : gen_no_engine
    logic unused;
    assign unused =
        ^{anneal, spins, running, multiplying, finishing, first_column, row, finish, fields};
    assign {engine_valid, bad_stage, engine_done, engine_start, engine_z_bits, engine_rdata} = '0;
    assign {hold, z_write, z_group, z[0]} = '0;
    for (genvar w = 0; w < NumWindows; w++) begin : gen_window
      if (EngineWindows[w]) begin : gen_absent
        assign window_rdata[w] = '0;
      end
    end
  end
endmodule
