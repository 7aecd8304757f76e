// PicoRV32 as an rv32imc core with no CSRs and no interrupts, less the ports that go unused.

module lqa_soc_cpu #(
    parameter bit BarrelShifter   = 1'b1,
    parameter bit TwoCycleCompare = 1'b0,
    // Whether rdata_i stays until the next read is answered, which shortens the longest path.
    parameter bit DataStays       = 1'b0
) (
    input  logic        clk_i,
    input  logic        rst_ni,
    output logic        trap_o,
    output logic        valid_o,
    output logic [31:0] addr_o,
    output logic [31:0] next_addr_o,  // addr_o, a cycle early
    output logic [ 3:0] strobes_o,
    output logic [31:0] wdata_o,
    input  logic        ready_i,
    input  logic [31:0] rdata_i
);
  logic [31:0] instruction, a, b, result;
  logic offered, busy, ready;

  picorv32 #(
      .ENABLE_COUNTERS(1'b0), .ENABLE_COUNTERS64(1'b0), .COMPRESSED_ISA(1'b1),
      .BARREL_SHIFTER(BarrelShifter), .TWO_CYCLE_COMPARE(TwoCycleCompare),
      .LATCHED_MEM_RDATA(DataStays), .ENABLE_PCPI(1'b1)
  ) u_core (
      .clk(clk_i), .resetn(rst_ni), .trap(trap_o), .irq('0),
      .mem_valid(valid_o), .mem_addr(addr_o), .mem_la_addr(next_addr_o), .mem_wstrb(strobes_o),
      .mem_wdata(wdata_o), .mem_ready(ready_i), .mem_rdata(rdata_i),
      .pcpi_valid(offered), .pcpi_insn(instruction), .pcpi_rs1(a), .pcpi_rs2(b),
      .pcpi_wait(busy), .pcpi_ready(ready), .pcpi_wr(1'b1), .pcpi_rd(result),
      .mem_instr(), .mem_la_read(), .mem_la_write(), .mem_la_wdata(), .mem_la_wstrb(),
      .eoi(), .trace_valid(), .trace_data()
  );

  lqa_soc_muldiv u_muldiv (
      .clk_i, .valid_i(offered), .instruction_i(instruction), .a_i(a), .b_i(b),
      .busy_o(busy), .ready_o(ready), .result_o(result)
  );
endmodule
