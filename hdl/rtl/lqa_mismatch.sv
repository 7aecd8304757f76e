// Counts where a line of coupling bits differs from each plane of z, and sums the counts by the
// planes' weights. Two cycles.

module lqa_mismatch #(
    parameter  int unsigned Lanes   = 4,
    parameter  int unsigned ZPlanes = 1,
    localparam int unsigned SumBits = $clog2(Lanes) + ZPlanes
) (
    input  logic                          clk_i,
    input  logic                          enable_i,
    input  logic [  Lanes-1:0]            line_i,
    input  logic [ZPlanes-1:0][Lanes-1:0] z_i,
    input  logic [  Lanes-1:0]            force_i,   // places that count whatever they hold
    input  logic [ZPlanes-1:0]            planes_i,  // planes that count at all
    output logic [SumBits-1:0]            sum_o
);
  // How many bits one cycle counts.
  localparam int unsigned Chunk = Lanes > 32 ? 32 : Lanes > 16 ? 16 : Lanes;
  localparam int unsigned Chunks = Lanes / Chunk;
  localparam int unsigned CountBits = $clog2(Chunk + 1);

  logic [ZPlanes-1:0][Chunks-1:0][CountBits-1:0] count_q;

  always_ff @(posedge clk_i) begin
    if (enable_i) begin
      automatic logic [SumBits-1:0] sum = '0;
      for (int q = 0; q < ZPlanes; q++) begin
        for (int c = 0; c < Chunks; c++) begin
          automatic logic [Chunk-1:0] differs = line_i[c*Chunk+:Chunk] ^ z_i[q][c*Chunk+:Chunk];
          sum += SumBits'(count_q[q][c]) << q;
          count_q[q][c] <= planes_i[q]
              ? CountBits'($countones(differs | force_i[c*Chunk+:Chunk])) : '0;
        end
      end
      sum_o <= sum;
    end
  end
endmodule
