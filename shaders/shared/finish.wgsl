// The last dispatch of a submission leaves its number, since a driver can drop work in silence.
//
// Reads: nothing
// Writes: status

fn run(index: u32) {
    write_status(STATUS_TICKET, params.ticket);
}
