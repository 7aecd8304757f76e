// Runs replicas of the walled rule on the matvec, with no help from a processor.
//
// A replica is a sweep that initialises the spins, a product and a sweep for each step, and a last
// product with 1-bit z whose sweep measures the energy. A sweep overlaps both the end of its own
// product and the start of the next, so the array waits only in the two cases under hold_o.

module lqa_engine
  import lqa_pkg::*;
  import lqa_regs_pkg::*;
  import lqa_rule_pkg::*;
#(
    parameter  int unsigned Lanes       = 4,
    parameter  int unsigned UpdateLanes = 1,
    parameter  int unsigned MaxSpins    = 64,
    parameter  int unsigned ResultSlots = 4,
    parameter  int unsigned SignsStride = 64,
    localparam int unsigned SpinBits    = $clog2(MaxSpins + 2),
    localparam int unsigned BlockBits   = $clog2(MaxSpins / Lanes + 1),
    localparam int unsigned GroupBits   = index_bits(MaxSpins / UpdateLanes)
) (
    input  logic                   clk_i,
    input  logic                   rst_ni,
    // See lqa_port.
    input  logic                   write_i,
    input  logic [AddressBits-1:0] address_i,
    input  logic [AddressBits-1:0] read_i,
    output logic [           31:0] rdata_o,
    input  access_t                access_i,
    input  logic [ NumWindows-1:0] select_i,
    output logic [           31:0] shape_rdata_o,
    output logic [           31:0] stages_rdata_o,
    output logic [           31:0] ramps_rdata_o,
    output logic [           31:0] terms_rdata_o,
    output logic [           31:0] state_rdata_o,
    output logic [           31:0] results_rdata_o,
    output logic [           31:0] signs_rdata_o,
    // See lqa_control.
    input  logic [   SpinBits-1:0] spins_i,
    input  logic [  BlockBits-1:0] last_block_i,
    output logic                   valid_o,
    output logic                   bad_stage_o,
    input  logic                   clear_i,
    input  logic                   anneal_i,
    input  logic                   stop_i,
    output logic                   done_o,
    // See lqa_matvec.
    output logic                   start_o,
    output logic [            3:0] z_bits_o,
    input  logic                   running_i,
    output logic                   hold_o,
    input  logic                   multiplying_i,
    input  logic                   finishing_i,
    input  logic                   first_column_i,
    input  logic [  BlockBits-1:0] row_i,
    input  logic                   finish_i,
    input  logic [Lanes-1:0][31:0] fields_i,
    output logic                   z_write_o,
    output logic [  GroupBits-1:0] z_group_o,
    output half_z_t                z_o[UpdateLanes]
);
  localparam int unsigned Groups = Lanes / UpdateLanes;
  localparam int unsigned CountBits = $clog2(ResultSlots + 2);

  pair_t seed_q;
  logic [31:0] first_replica_q, step_limit_q, steps_done, array_cycles_q;
  logic [CountBits-1:0] replicas_q, replicas_done_q;
  logic [3:0] stage_count_q, variant_count_q;
  logic [13:0] spread_q;

  always_ff @(posedge clk_i) begin
    if (write_i) begin
      case (address_i % 256)
        RegSeedLow: seed_q[0] <= access_i.data;
        RegSeedHigh: seed_q[1] <= access_i.data;
        RegFirstReplica: first_replica_q <= access_i.data;
        RegReplicas: replicas_q <= CountBits'(saturate(access_i.data, CountBits));
        RegStepLimit: step_limit_q <= access_i.data;
        RegStageCount: stage_count_q <= 4'(saturate(access_i.data, 4));
        RegVariantCount: variant_count_q <= 4'(saturate(access_i.data, 4));
        RegSpread: spread_q <= 14'(saturate(access_i.data, 14));
        default: ;
      endcase
    end
    valid_o <= from_one_to(32'(replicas_q), ResultSlots) && spread_q <= 14'(Wall)
        && from_one_to(32'(stage_count_q), MaxStages)
        && from_one_to(32'(variant_count_q), MaxVariants)
        && 8'(stage_count_q) * 8'(variant_count_q) <= 8'(MaxSegments);
    if (!rst_ni) begin
      {seed_q, first_replica_q, replicas_q, stage_count_q, variant_count_q, spread_q} <= '0;
      step_limit_q <= '1;
    end
  end

  always_comb begin
    case (read_i)
      RegSeedLow: rdata_o = seed_q[0];
      RegSeedHigh: rdata_o = seed_q[1];
      RegFirstReplica: rdata_o = first_replica_q;
      RegReplicas: rdata_o = 32'(replicas_q);
      RegStepLimit: rdata_o = step_limit_q;
      RegReplicasDone: rdata_o = 32'(replicas_done_q);
      RegStep: rdata_o = steps_done;
      RegArrayCycles: rdata_o = array_cycles_q;
      RegStageCount: rdata_o = 32'(stage_count_q);
      RegVariantCount: rdata_o = 32'(variant_count_q);
      RegSpread: rdata_o = 32'(spread_q);
      default: rdata_o = '0;
    endcase
  end

  // Divide finds the first replica's variant, a bit at a time. Settle lets the schedule catch up.
  typedef enum logic [2:0] {Idle, Divide, Restart, Settle, Stepping, Measuring} phase_e;

  phase_e phase_q;
  step_t step;
  logic [31:0] replica_q;
  logic [2:0] variant_q;
  logic [4:0] digit_q;
  logic [GroupBits-1:0] last_group_q;
  // A block's z is stale from the slot that completes its fields until its new z is written.
  logic [BlockBits-1:0] fresh_blocks_q;
  logic [index_bits(Groups)-1:0] pause_q;
  logic restart, bad_stage, block_done, sweep_done, replica_done, block_issued, measuring_q;

  assign restart = phase_q == Restart;
  assign start_o = phase_q == Stepping;
  assign z_bits_o = step.next_z_bits;
  // The lanes still hold the block before; or the first column has met a z that is still stale.
  assign hold_o =
      phase_q != Idle && (finishing_i ? pause_q != 0 : first_column_i && row_i >= fresh_blocks_q);
  assign block_issued = running_i && finishing_i && pause_q == 0;
  assign replica_done = sweep_done && step.sweep == Measure;
  assign done_o = replica_done && replicas_done_q + 1'b1 == replicas_q;

  function automatic logic [2:0] reduce(logic [3:0] variant);
    return 3'(variant >= variant_count_q ? variant - variant_count_q : variant);
  endfunction

  always_ff @(posedge clk_i) begin
    last_group_q <= GroupBits'(32'(last_block_i) * Groups + Groups - 1);
    fresh_blocks_q <=
        restart ? '0 : fresh_blocks_q + BlockBits'(block_done) - BlockBits'(block_issued);
    measuring_q <= phase_q == Measuring && step.sweep == Measure;
    if (pause_q != 0) pause_q <= pause_q - 1'b1;
    if (block_issued) pause_q <= $bits(pause_q)'(Groups - 1);
    if (multiplying_i) array_cycles_q <= array_cycles_q + 1'b1;
    bad_stage_o <= start_o && !running_i && bad_stage;

    case (phase_q)
      Idle: begin
        {replica_q, variant_q, digit_q, pause_q} <=
            {first_replica_q, 3'd0, 5'd31, $bits(pause_q)'(0)};
        if (anneal_i) phase_q <= Divide;
      end
      Divide: begin
        variant_q <= reduce({variant_q, first_replica_q[digit_q]});
        digit_q   <= digit_q - 1'b1;
        if (digit_q == 0) phase_q <= Restart;
      end
      Restart: phase_q <= Settle;
      Settle: phase_q <= Stepping;
      Stepping: if (!running_i && step.next_measures) phase_q <= Measuring;
      default: begin
        if (replica_done) begin
          replicas_done_q <= replicas_done_q + 1'b1;
          replica_q <= replica_q + 1'b1;
          variant_q <= reduce(4'(variant_q) + 1'b1);
          phase_q <= done_o ? Idle : Restart;
        end
      end
    endcase

    if (stop_i) {phase_q, bad_stage_o} <= {Idle, 1'b0};
    if (clear_i || !rst_ni) {replicas_done_q, array_cycles_q} <= '0;
  end

  lqa_schedule u_schedule (
      .clk_i, .stop_i, .stage_count_i(stage_count_q), .variant_i(variant_q),
      .step_limit_i(step_limit_q),
      .spread_i(word_t'(spread_q)), .clear_i(clear_i || !rst_ni), .restart_i(restart),
      .advance_i(sweep_done && !replica_done), .step_o(step), .bad_stage_o(bad_stage),
      .steps_done_o(steps_done), .access_i, .select_stages_i(select_i[WindowStages]),
      .select_ramps_i(select_i[WindowRamps]), .stages_rdata_o, .ramps_rdata_o
  );

  logic noise_valid, entering;
  word_t noise[UpdateLanes];
  logic [GroupBits-1:0] group;
  logic [31:0] fields[UpdateLanes], biases[UpdateLanes];
  spin_t states[UpdateLanes];

  lqa_noise #(.UpdateLanes(UpdateLanes), .GroupBits(GroupBits)) u_noise (
      .clk_i, .stop_i, .start_i(restart), .last_group_i(last_group_q), .seed_i(seed_q),
      .replica_i(replica_q), .valid_o(noise_valid), .noise_o(noise)
  );

  lqa_sweep #(.Lanes(Lanes), .UpdateLanes(UpdateLanes), .MaxSpins(MaxSpins)) u_sweep (
      .last_group_i(last_group_q), .step_i(step), .noise_valid_i(noise_valid), .noise_i(noise),
      .finish_i(finish_i && phase_q != Idle), .valid_o(entering), .group_o(group),
      .fields_o(fields),
      .biases_o(biases), .states_o(states), .block_done_o(block_done), .done_o(sweep_done),
      .select_shape_i(select_i[WindowShape]), .select_terms_i(select_i[WindowTerms]),
      .select_state_i(select_i[WindowState]), .*
  );

  lqa_results #(
      .UpdateLanes(UpdateLanes), .MaxSpins(MaxSpins), .ResultSlots(ResultSlots),
      .SignsStride(SignsStride)
  ) u_results (
      .clk_i, .enable_i(measuring_q), .spins_i,
      .slot_i(index_bits(ResultSlots)'(replicas_done_q)), .valid_i(entering), .group_i(group),
      .fields_i(fields), .biases_i(biases), .states_i(states), .store_i(replica_done),
      .word_i(access_i.word), .select_results_i(select_i[WindowResults]),
      .select_signs_i(select_i[WindowSigns]), .results_rdata_o, .signs_rdata_o
  );
endmodule
