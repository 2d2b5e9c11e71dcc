// The last dispatch of a submission leaves its number, since a driver can drop work in silence.

fn run(index: u32) {
    output[STATUS_TICKET] = params.ticket;
}
