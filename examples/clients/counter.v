// Counts from 0 to 9. The assertion holds if BOUND is above 9.
module counter #(parameter BOUND = 10) (input clock, input enable);
  reg [3:0] count = 0;
  always @(posedge clock) if (enable) count <= count == 9 ? 0 : count + 1;
  always @* assert (count < BOUND);
endmodule

// Is there a mask that clears the low bits of every word? There is none if KEEP is odd.
module mask #(parameter KEEP = 8) ();
  (* anyconst *) reg [3:0] pattern;
  (* allconst *) reg [3:0] word;
  always @* begin
    assume ((word & pattern & 1) == 0 && (pattern & KEEP) == KEEP);
    cover (1);
  end
endmodule
