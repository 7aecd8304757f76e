// Runs the benches of the SoC's parts side by side, and stops with an error unless all pass.

module lqa_soc_tb (
    input logic clk_i
);
  localparam int unsigned Cycles = 50_000;

  int unsigned cycle_q;
  logic rst_ni, muldiv_passed, uart_passed;

  initial cycle_q = 0;
  assign rst_ni = cycle_q > 4;

  lqa_soc_muldiv_tb u_muldiv (.passed_o(muldiv_passed), .*);
  lqa_soc_uart_tb u_uart (.passed_o(uart_passed), .*);

  always @(posedge clk_i) begin
    cycle_q <= cycle_q + 1;
    if (cycle_q == Cycles) begin
      if (!muldiv_passed) $fatal(1, "lqa_soc_muldiv failed its bench");
      if (!uart_passed) $fatal(1, "lqa_soc_uart failed its bench");
      $finish;
    end
  end
endmodule
