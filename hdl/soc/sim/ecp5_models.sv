// The two ECP5 cells in our netlists that Yosys has no model of, in the modes that it puts them in:
// no output registers, one clock, and a synchronous reset.

// These cells have a port for each bit, and a parameter for each 16 words. The macros list them
// from the highest down.
`define BITS_14(p) p``13, p``12, p``11, p``10, p``9, p``8, p``7, p``6, p``5, p``4, p``3, p``2, p``1, p``0
`define BITS_18(p) p``17, p``16, p``15, p``14, `BITS_14(p)
`define BITS_36(p) p``35, p``34, p``33, p``32, p``31, p``30, p``29, p``28, p``27, p``26, p``25, \
    p``24, p``23, p``22, p``21, p``20, p``19, p``18, `BITS_18(p)
`define HEX(p, s) p``F s, p``E s, p``D s, p``C s, p``B s, p``A s, p``9 s, p``8 s, \
    p``7 s, p``6 s, p``5 s, p``4 s, p``3 s, p``2 s, p``1 s, p``0 s
`define INITVALS(s) `HEX(INITVAL_3, s), `HEX(INITVAL_2, s), `HEX(INITVAL_1, s), `HEX(INITVAL_0, s)

module MULT18X18D (
    input  logic `BITS_18(A), `BITS_18(B), `BITS_18(C), SIGNEDA, SIGNEDB, SOURCEA, SOURCEB,
    output logic `BITS_36(P)
);
  assign {`BITS_36(P)} = {{18{SIGNEDA && A17}}, `BITS_18(A)} * {{18{SIGNEDB && B17}}, `BITS_18(B)};
endmodule

module DP16KD #(
    parameter logic [319:0] `INITVALS(= '0),
    parameter int DATA_WIDTH_A = 18, DATA_WIDTH_B = 18,
    parameter REGMODE_A = "", REGMODE_B = "", RESETMODE = "", ASYNC_RESET_RELEASE = "", GSR = "",
    parameter CSDECODE_A = "", CSDECODE_B = "", CLKAMUX = "", CLKBMUX = "",
    parameter WRITEMODE_A = "NORMAL", WRITEMODE_B = "NORMAL"
) (
    input  logic CLKA, CEA, OCEA, WEA, RSTA, CSA0, CSA1, CSA2, `BITS_14(ADA), `BITS_18(DIA),
    input  logic CLKB, CEB, OCEB, WEB, RSTB, CSB0, CSB1, CSB2, `BITS_14(ADB), `BITS_18(DIB),
    output logic `BITS_18(DOA), `BITS_18(DOB)
);
  localparam logic [1023:0][19:0] Start = {`INITVALS()};

  // Four 9-bit bytes a row. Ports of 4 bits or fewer skip each ninth bit.
  logic [35:0] rows[512];
  logic [35:0] a_q, b_q;

  initial for (int r = 0; r < 512; r++) rows[r] = {Start[2*r+1][17:0], Start[2*r][17:0]};

  function automatic int lowest_bit(int width, logic [13:0] address);
    int first = int'(address[4:0]) & -(width < 9 ? width : width / 9 * 8);
    return first + first / 8;
  endfunction

  // A port of 18 or 36 bits takes its byte enables from the lowest address bits.
  function automatic logic [35:0] written(int width, logic [13:0] address, logic [35:0] data);
    logic [35:0] mask = ~({36{1'b1}} << width);
    if (width >= 18) mask &= {{9{address[3]}}, {9{address[2]}}, {9{address[1]}}, {9{address[0]}}};
    return rows[address[13:5]] & ~(mask << lowest_bit(width, address))
        | (data & mask) << lowest_bit(width, address);
  endfunction

  function automatic logic [35:0] read(int width, logic [13:0] address);
    return rows[address[13:5]] >> lowest_bit(width, address);
  endfunction

  wire [13:0] a = {`BITS_14(ADA)}, b = {`BITS_14(ADB)};

  always @(posedge CLKA) begin
    if (CEA && WEA) rows[a[13:5]] <= written(DATA_WIDTH_A, a, {`BITS_18(DIB), `BITS_18(DIA)});
    if (CEA && (!WEA || WRITEMODE_A == "READBEFOREWRITE")) a_q <= read(DATA_WIDTH_A, a);
    if (CEA && RSTA) a_q <= '0;
  end

  always @(posedge CLKB) begin
    if (CEB && WEB) rows[b[13:5]] <= written(DATA_WIDTH_B, b, 36'({`BITS_18(DIB)}));
    if (CEB && (!WEB || WRITEMODE_B == "READBEFOREWRITE")) b_q <= read(DATA_WIDTH_B, b);
    if (CEB && RSTB) b_q <= '0;
  end

  assign {`BITS_18(DOB), `BITS_18(DOA)} = DATA_WIDTH_B == 36 ? b_q : {b_q[17:0], a_q[17:0]};
endmodule
