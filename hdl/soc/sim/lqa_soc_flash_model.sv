// The part of a W25Q128 SPI flash that booting uses, holding the words of firmware.hex at Offset.
// It starts in deep power-down, as an iCE40 leaves it, and is deaf until it has had time to wake.

module lqa_soc_flash_model #(
    parameter int unsigned Offset     = 0,
    parameter int unsigned Bytes      = 65536,
    parameter int unsigned WakeCycles = 72
) (
    input  logic clk_i,  // only measures time, and finds the edges of sck_i
    input  logic cs_ni,
    input  logic sck_i,
    input  logic mosi_i,
    output logic miso_o
);
  localparam logic [7:0] Wake = 8'hab, Read = 8'h03;

  logic [31:0] words[Bytes/4];
  logic [31:0] command_q;
  logic sck_q, woken_q, heard_q;
  int unsigned bits_q, awake_cycles_q;

  initial begin
    $readmemh("firmware.hex", words);
    woken_q = 1'b0;
    awake_cycles_q = 0;
  end

  function automatic logic stored_bit(int unsigned index);
    int unsigned address = 32'(command_q[23:0]) + index / 8 - Offset;
    return address < Bytes ? words[address/4][8*(address%4)+7-index%8] : 1'b1;
  endfunction

  // The real part answers within a cycle of sck_i falling, and so does this one.
  always @(negedge clk_i) begin
    sck_q <= sck_i;
    if (woken_q && awake_cycles_q < WakeCycles) awake_cycles_q <= awake_cycles_q + 1;
    if (cs_ni) begin
      if (bits_q == 8 && command_q[7:0] == Wake) woken_q <= 1'b1;
      heard_q <= awake_cycles_q == WakeCycles;
      bits_q  <= 0;
      miso_o  <= 1'b1;
    end else if (sck_i && !sck_q) begin
      if (bits_q < 32) command_q <= {command_q[30:0], mosi_i};
      bits_q <= bits_q + 1;
    end else if (!sck_i && heard_q && bits_q >= 32 && command_q[31:24] == Read) begin
      miso_o <= stored_bit(bits_q - 32);
    end
  end
endmodule
