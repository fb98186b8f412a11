//! Passes open files to another process, over a socket. Nothing here allocates.

use std::ffi::c_int;
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd, OwnedFd, RawFd};

/// The most descriptors that one message carries.
const MAX_DESCRIPTORS: usize = 6;
const SOL_SOCKET: c_int = 1;
const SCM_RIGHTS: c_int = 1;
const MSG_NOSIGNAL: c_int = 0x4000;
const MSG_CMSG_CLOEXEC: c_int = 0x4000_0000;

/// The C library's `msghdr`.
#[repr(C)]
struct Message<'a, Descriptor> {
    address: usize,
    address_size: usize,
    /// The address and the length of the bytes.
    buffer: &'a [usize; 2],
    buffer_count: usize,
    attachment: &'a mut Attachment<Descriptor>,
    attachment_size: usize,
    flags: c_int,
}

/// The C library's `cmsghdr`, followed by the descriptors.
#[repr(C)]
#[derive(Default)]
struct Attachment<Descriptor> {
    size: usize,
    level: c_int,
    kind: c_int,
    descriptors: [Descriptor; MAX_DESCRIPTORS],
}

unsafe extern "C" {
    fn sendmsg(socket: c_int, message: &Message<RawFd>, flags: c_int) -> isize;
    fn recvmsg(socket: c_int, message: &mut Message<Option<OwnedFd>>, flags: c_int) -> isize;
}

impl<'a, Descriptor> Message<'a, Descriptor> {
    fn new(buffer: &'a [usize; 2], attachment: &'a mut Attachment<Descriptor>) -> Self {
        Message {
            address: 0,
            address_size: 0,
            buffer,
            buffer_count: 1,
            attachment_size: attachment.size,
            attachment,
            flags: 0,
        }
    }
}

/// Gives how many of the `bytes` were sent. There must be at least one.
pub fn send(socket: BorrowedFd, bytes: &[u8], descriptors: &[RawFd]) -> io::Result<usize> {
    let size = std::mem::offset_of!(Attachment<RawFd>, descriptors) + size_of_val(descriptors);
    let mut attachment =
        Attachment { size, level: SOL_SOCKET, kind: SCM_RIGHTS, descriptors: [0; MAX_DESCRIPTORS] };
    attachment.descriptors[..descriptors.len()].copy_from_slice(descriptors);
    let buffer = [bytes.as_ptr() as usize, bytes.len()];
    let message = Message::new(&buffer, &mut attachment);
    // SAFETY: the kernel reads only `bytes` and the attachment.
    let sent = unsafe { sendmsg(socket.as_raw_fd(), &message, MSG_NOSIGNAL) };
    usize::try_from(sent).map_err(|_| io::Error::last_os_error())
}

/// Waits for a message, and gives its descriptors. There are none if the socket has failed or
/// ended. Only the first byte of the message is taken.
pub fn receive(socket: BorrowedFd) -> impl Iterator<Item = OwnedFd> + use<> {
    let mut attachment = Attachment { size: size_of::<Attachment<RawFd>>(), ..Default::default() };
    let mut byte = 0_u8;
    let buffer = [&raw mut byte as usize, 1];
    let mut message = Message::new(&buffer, &mut attachment);
    // SAFETY: the kernel writes one byte, and descriptors that nothing else owns.
    unsafe { recvmsg(socket.as_raw_fd(), &mut message, MSG_CMSG_CLOEXEC) };
    attachment.descriptors.into_iter().flatten()
}
