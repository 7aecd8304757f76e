// The processor's memory: one port with byte strobes, as the iCE40's SPRAM needs.

module lqa_soc_ram #(
    parameter int unsigned Bytes    = 65536,
    // Starts with the words of firmware.hex, in the tool's working folder.
    parameter bit          Preload  = 1'b0
) (
    input  logic                     clk_i,
    input  logic                     enable_i,
    input  logic [              3:0] strobes_i,
    input  logic [$clog2(Bytes)-1:2] addr_i,
    input  logic [             31:0] wdata_i,
    output logic [             31:0] rdata_o
);
  logic [31:0] words[Bytes/4];

  if (Preload) begin : gen_preload
    initial $readmemh("firmware.hex", words);
  end

  always_ff @(posedge clk_i) begin
    if (enable_i) begin
      if (strobes_i == '0) rdata_o <= words[addr_i];
      for (int b = 0; b < 4; b++) if (strobes_i[b]) words[addr_i][8*b+:8] <= wdata_i[8*b+:8];
    end
  end
endmodule
