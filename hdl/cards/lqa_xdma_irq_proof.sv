// The XDMA IP's rules for a user interrupt, as assertions about lqa_xdma_irq under any inputs.
// `cargo xtask card lint` proves them for 12 cycles from reset: three whole handshakes.

module lqa_xdma_irq_proof (
    input logic clk_i,
    input logic level_i,
    input logic msi_i,
    input logic ack_i
);
  // The proof starts with every register at zero.
  logic rst_nq, msi_q, request, request_q, level_q, acked_q, owes_ack_q, free_q;
  logic falls;

  lqa_xdma_irq u_irq (
      .clk_i, .rst_ni(rst_nq), .level_i(level_i), .msi_i(msi_q), .ack_i, .request_o(request)
  );

  assign falls = request_q && !request;

  always_ff @(posedge clk_i) begin
    rst_nq <= 1'b1;
    if (!rst_nq) msi_q <= msi_i;
    {request_q, level_q} <= {request, level_i};
    acked_q <= request && (acked_q || ack_i);
    owes_ack_q <= (owes_ack_q || (falls && !msi_q)) && !ack_i;
    free_q <= rst_nq && !request && !owes_ack_q && !(falls && !msi_q);
  end

  always_comb begin
    // It falls only once acknowledged and cleared.
    if (falls) assert (acked_q && !level_q);
    // It rises only for a cause, and not before a legacy interrupt's second acknowledgement.
    if (request && !request_q) assert (level_q && free_q);
    // No cause goes unreported.
    if (level_q && free_q) assert (request);
  end
endmodule
