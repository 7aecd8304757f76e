// PicoRV32's register file, in block RAM; the macro PICORV32_REGS names this module to it.
// The core gives each read address a cycle before it wants the data. Its own file would take the
// address a cycle earlier still, at the end of the core's longest path.

module lqa_soc_registers (
    input  logic        clk,
    input  logic        wen,
    input  logic [ 5:0] waddr,
    input  logic [31:0] wdata,
    input  logic [ 5:0] raddr1,
    input  logic [ 5:0] raddr2,
    output logic [31:0] rdata1,
    output logic [31:0] rdata2
);
  (* no_rw_check *) logic [31:0] words[32];
  logic [31:0] stored1_q, stored2_q, written_q;
  logic fresh1_q, fresh2_q, unused;

  always_ff @(posedge clk) begin
    if (wen) words[waddr[4:0]] <= wdata;
    stored1_q <= words[raddr1[4:0]];
    stored2_q <= words[raddr2[4:0]];
    written_q <= wdata;
    fresh1_q  <= wen && waddr[4:0] == raddr1[4:0];
    fresh2_q  <= wen && waddr[4:0] == raddr2[4:0];
  end

  assign rdata1 = fresh1_q ? written_q : stored1_q;
  assign rdata2 = fresh2_q ? written_q : stored2_q;
  assign unused = ^{waddr[5], raddr1[5], raddr2[5]};
endmodule
