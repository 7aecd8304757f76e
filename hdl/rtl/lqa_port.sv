// The core's 32-bit port: decodes each request, and answers it three cycles later.
//
// Cycle 0 decodes, cycle 1 does the access or refuses it, and cycle 2 gathers the read data.

module lqa_port
  import lqa_pkg::*;
  import lqa_regs_pkg::*;
#(
    parameter bit Engine = 1'b0,
    // The words in each window; 0 if the build lacks it.
    parameter window_sizes_t Words = '0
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

    input  logic                   busy_i,
    output logic                   bad_address_o,
    output logic                   too_early_o,
    output access_t                access_o,
    output logic [AddressBits-1:0] address_o,
    output logic [ NumWindows-1:0] select_o,
    output logic                   register_write_o,
    // A cycle after the access.
    output logic [AddressBits-1:0] register_read_o,
    input  logic [           31:0] register_rdata_i,
    input  logic [           31:0] window_rdata_i[NumWindows]
);
  // All registers lie below 2^RegisterBits.
  localparam int unsigned RegisterBits = 14;

  logic [AddressBits-1:0] address;
  logic [NumWindows-1:0] in_window, in_window_q, reading_q;
  logic in_registers, in_registers_q, reading_register_q;
  logic requested_q, needs_idle_q, answering_q, refused_q, allowed;

  assign address = {addr_i, 2'b00};
  assign in_registers = we_i ? is_writable(address, Engine) : is_register(address, Engine);

  for (genvar w = 0; w < NumWindows; w++) begin : gen_window
    localparam int unsigned Bits = $clog2(Words[w] + 1) + 2;
    localparam int unsigned Base = WindowBases[w];

    if (Words[w] == 0) begin : gen_absent
      assign in_window[w] = 1'b0;
    end else begin : gen_present
      assign in_window[w] = 32'(address) >> Bits == Base >> Bits
          && address[Bits-1:2] < (Bits - 2)'(Words[w]) && (!we_i || WritableWindows[w]);
    end
  end

  // In a build with the engine, the two widest memories spread over the chip. Their words take all
  // of cycle 2 to arrive, so each has a register of its own.
  logic [2:0][31:0] rdata_q;

  function automatic int gatherer(int window);
    return !Engine ? 0 : window == WindowCouplings ? 1 : window == WindowFields ? 2 : 0;
  endfunction

  assign rdata_o = Engine ? rdata_q[0] | rdata_q[1] | rdata_q[2] : rdata_q[0];
  assign allowed = !(needs_idle_q && busy_i);
  assign select_o = allowed ? in_window_q : '0;
  assign register_write_o = in_registers_q && access_o.write && allowed;
  assign bad_address_o = requested_q && !in_registers_q && in_window_q == '0;
  assign too_early_o = requested_q && !bad_address_o && !allowed;
  assign access_o.word = address_o[AddressBits-1] ? address_o[AddressBits-2:2]
                                                  : OffsetBits'(address_o[WindowBits-1:2]);

  always_ff @(posedge clk_i) begin
    requested_q <= req_i;
    in_window_q <= req_i ? in_window : '0;
    in_registers_q <= req_i && in_registers;
    if (req_i) begin
      {access_o.write, access_o.data, address_o} <= {we_i, wdata_i, address};
      needs_idle_q <= address >> RegisterBits == 0 ? we_i && is_config(address, Engine)
                                                   : (in_window & ConcurrentWindows) == '0;
    end

    answering_q <= requested_q;
    refused_q <= bad_address_o || too_early_o;
    reading_q <= access_o.write ? '0 : select_o;
    reading_register_q <= in_registers_q && !access_o.write;
    register_read_o <= address_o % (1 << RegisterBits);

    ack_o <= answering_q;
    err_o <= refused_q;
    if (answering_q) begin
      automatic logic [2:0][31:0] data = '0;
      data[0] = reading_register_q ? register_rdata_i : '0;
      for (int w = 0; w < NumWindows; w++) begin
        data[gatherer(w)] |= reading_q[w] ? window_rdata_i[w] : '0;
      end
      rdata_q <= data;
    end

    if (!rst_ni) {requested_q, in_window_q, in_registers_q, answering_q, ack_o} <= '0;
  end
endmodule
