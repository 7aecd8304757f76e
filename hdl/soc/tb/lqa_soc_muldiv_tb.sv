// Holds lqa_soc_muldiv against the language's own 64-bit arithmetic: every operation on every pair
// of eight corner values, and then on as many pseudo-random pairs of all magnitudes.

module lqa_soc_muldiv_tb (
    input  logic clk_i,
    input  logic rst_ni,
    output logic passed_o
);
  localparam logic [7:0][31:0] Corners = {
    32'h0, 32'h1, 32'h7, 32'h7fff_ffff, 32'h8000_0000, 32'h8000_0001, 32'hffff_fff9, 32'hffff_ffff
  };

  struct packed {
    logic       over;
    logic       random;
    logic [2:0] a, b, operation;
  } case_q;
  logic [63:0] noise_q;
  logic [31:0] a, b, result, expected;
  logic signed [63:0] signed_a, signed_b;
  logic valid_q, ready, unused_busy, failed_q;

  assign a = case_q.random ? 32'($signed(noise_q[31:0]) >>> 2 * case_q.a) : Corners[case_q.a];
  assign b = case_q.random ? 32'($signed(noise_q[63:32]) >>> 4 * case_q.b) : Corners[case_q.b];
  assign signed_a = 64'($signed(a));
  assign signed_b = 64'($signed(b));

  always_comb begin
    case (case_q.operation)
      0: expected = a * b;
      1: expected = 32'(signed_a * signed_b >> 32);
      2: expected = 32'(signed_a * 64'(b) >> 32);
      3: expected = 32'(64'(a) * 64'(b) >> 32);
      4: expected = b == 0 ? '1 : 32'(signed_a / signed_b);
      5: expected = b == 0 ? '1 : a / b;
      6: expected = b == 0 ? a : 32'(signed_a % signed_b);
      7: expected = b == 0 ? a : a % b;
    endcase
  end

  lqa_soc_muldiv u_muldiv (
      .clk_i, .valid_i(valid_q), .instruction_i({7'd1, 10'd0, case_q.operation, 12'h033}),
      .a_i(a), .b_i(b), .busy_o(unused_busy), .ready_o(ready), .result_o(result)
  );

  always_ff @(posedge clk_i) begin
    valid_q <= !case_q.over;
    if (valid_q && ready) begin
      valid_q <= 1'b0;
      case_q  <= case_q + 1'b1;
      noise_q <= noise_q * 64'd6364136223846793005 + 1;
      if (result !== expected) failed_q <= 1'b1;
    end
    if (!rst_ni) {case_q, noise_q, valid_q, failed_q} <= '0;
  end

  assign passed_o = case_q.over && !failed_q;
endmodule
