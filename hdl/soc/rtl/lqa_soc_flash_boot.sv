// Copies the firmware from SPI flash into RAM after a reset, at half the system clock.
//
// The FPGA may have left the flash in deep power-down, so it is woken first. It then gets 448
// cycles, which is the W25Q128's 3 us at any clock up to 149 MHz.

module lqa_soc_flash_boot #(
    parameter  int unsigned Bytes    = 65536,
    parameter  int unsigned Offset   = 'h2_0000,
    localparam int unsigned AddrBits = $clog2(Bytes)
) (
    input  logic                clk_i,
    input  logic                rst_ni,
    output logic                cs_no,
    output logic                sck_o,
    output logic                mosi_o,
    input  logic                miso_i,
    output logic                write_o,
    output logic [AddrBits-1:0] addr_o,
    output logic [         7:0] data_o,
    output logic                done_o
);
  localparam logic [7:0] WakeCommand = 8'hab;
  localparam logic [31:0] ReadCommand = {8'h03, 24'(Offset)};
  // Time is counted in slots of one SPI byte. Slot 0 reads the image's first byte, so the
  // commands have negative slots; these are their low bits.
  localparam int FirstSlot = -64;
  localparam logic [5:0] WakeSlot = 6'(-33), ReadSlot = 6'(-4);

  typedef struct packed {
    logic                negative;
    logic [AddrBits-1:0] slot;
    logic [2:0]          bit_index;
    logic                high;
  } position_t;

  position_t at_q;
  logic waking, selected;
  logic [2:0] last_phase_q;

  assign waking = at_q.negative && at_q.slot[5:0] == WakeSlot;
  assign selected = !done_o && (waking || !at_q.negative || at_q.slot[5:2] == ReadSlot[5:2]);

  always_ff @(posedge clk_i) begin
    if (!done_o) at_q <= at_q + 1'b1;
    cs_no  <= !selected;
    sck_o  <= selected && at_q.high;
    mosi_o <= waking ? WakeCommand[~at_q.bit_index] : ReadCommand[~{at_q.slot[1:0], at_q.bit_index}];

    // Sampling as the clock falls gives each bit a whole SPI cycle to arrive.
    if (sck_o) data_o <= {data_o[6:0], miso_i};
    last_phase_q <= {last_phase_q[1:0], !at_q.negative && &{at_q.bit_index, at_q.high}};
    if (&{at_q.bit_index, at_q.high}) addr_o <= at_q.slot;
    if (last_phase_q[2] && addr_o == AddrBits'(Bytes - 1)) done_o <= 1'b1;

    if (!rst_ni) begin
      at_q <= {(AddrBits + 1)'(FirstSlot), 4'b0};
      last_phase_q <= '0;
      done_o <= 1'b0;
    end
  end

  assign write_o = last_phase_q[1];
endmodule
