// The coupling memory: a tile plane wide towards the array, 32 bits wide towards the bus.
// It has one port, which the two never want together. Its blocks may lie all over a chip, so a tile
// follows its address by two cycles, and a word by three.

module lqa_coupling_store
  import lqa_pkg::*;
#(
    parameter  int unsigned Lanes    = 4,
    parameter  int unsigned MaxTiles = 64,
    parameter  bit          Unbanked = 1'b0,
    localparam int unsigned TileBits = Lanes * Lanes,
    localparam int unsigned AddrBits = index_bits(MaxTiles)
) (
    input  logic                clk_i,
    input  logic                read_i,
    input  logic [AddrBits-1:0] tile_i,
    output logic [TileBits-1:0] tile_o,
    input  logic                select_i,
    input  access_t             access_i,
    output logic [        31:0] rdata_o
);
  localparam int unsigned Banks = TileBits > 32 ? TileBits / 32 : 1;
  localparam int unsigned TilesPerRow = TileBits < 32 ? 32 / TileBits : 1;
  localparam int unsigned Rows = MaxTiles / TilesPerRow;
  localparam int unsigned RowBits = index_bits(Rows);
  localparam int unsigned BankBits = index_bits(Banks);

  logic [RowBits-1:0] row_q;
  logic [2:0][BankBits-1:0] bank_q;
  logic [31:0] word_q;
  logic write_q;
  logic [Banks-1:0][31:0] data_q, held_q;
  logic [1:0] gathering_q;

  always_ff @(posedge clk_i) begin
    write_q <= select_i && access_i.write;
    bank_q[2:1] <= bank_q[1:0];
    gathering_q <= {gathering_q[0], select_i};
    if (read_i) row_q <= RowBits'(32'(tile_i) / TilesPerRow);
    if (select_i) begin
      row_q <= RowBits'(32'(access_i.word) / Banks);
      bank_q[0] <= BankBits'(32'(access_i.word) % Banks);
      word_q <= access_i.data;
    end
    if (awake(gathering_q[1])) held_q <= data_q;
  end

  assign rdata_o = held_q[bank_q[2]];

  if (Unbanked) begin : gen_unbanked
    // With no write enable for each 32 bits, block RAMs can use their ninth bits too. A write
    // reads its row, and in the next cycle, which must be free, puts it back with the new word.
    // The same byte of all words lies together, so that a block RAM holds a small patch of a tile.
    (* no_rw_check *) logic [3:0][Banks-1:0][7:0] rows[Rows];
    logic enable_q, merging_q;
    logic [Banks-1:0] chosen_q;

    function automatic logic [3:0][Banks-1:0][7:0] merged();
      for (int b = 0; b < Banks; b++) begin
        for (int n = 0; n < 4; n++) merged[n][b] = chosen_q[b] ? word_q[8*n+:8] : data_q[b][8*n+:8];
      end
    endfunction

    function automatic logic [Banks-1:0][31:0] words(logic [3:0][Banks-1:0][7:0] row);
      for (int b = 0; b < Banks; b++) words[b] = {row[3][b], row[2][b], row[1][b], row[0][b]};
    endfunction

    always_ff @(posedge clk_i) begin
      enable_q  <= read_i || select_i || write_q;
      merging_q <= write_q;
      chosen_q  <= Banks'(1) << bank_q[0];
      if (enable_q) begin
        if (merging_q) rows[row_q] <= merged();
        else data_q <= words(rows[row_q]);
      end
    end
  end else begin : gen_banked
    logic enable_q;

    always_ff @(posedge clk_i) enable_q <= read_i || select_i;

    for (genvar b = 0; b < Banks; b++) begin : gen_bank
      logic [31:0] rows[Rows];

      always_ff @(posedge clk_i) begin
        if (write_q && bank_q[0] == BankBits'(b)) rows[row_q] <= word_q;
        else if (enable_q) data_q[b] <= rows[row_q];
      end
    end
  end

  if (TilesPerRow == 1) begin : gen_whole_row
    assign tile_o = data_q;
  end else begin : gen_half_row
    logic [1:0] upper_q;
    always_ff @(posedge clk_i) upper_q <= {upper_q[0], tile_i[0]};
    assign tile_o = upper_q[1] ? data_q[0][31:16] : data_q[0][15:0];
  end
endmodule
