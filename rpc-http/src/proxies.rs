//! Finds the client behind the proxies that the server trusts.

use std::fmt;
use std::net::{IpAddr, Ipv6Addr, SocketAddr};

use http::HeaderMap;

/// The networks whose word on a client's address is believed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Proxies(Vec<Network>);

/// IPv4 is kept in its IPv6 form, so that one comparison serves both.
#[derive(Clone, Debug)]
struct Network {
    address: Ipv6Addr,
    host_bits: u32,
}

impl Proxies {
    pub(crate) fn trust(&mut self, text: &str) -> Result<(), InvalidProxy> {
        self.0.push(Network::parse(text).ok_or_else(|| InvalidProxy(text.to_owned()))?);
        Ok(())
    }

    /// Each proxy appends the address that it heard from, so the list is read from its end, for as
    /// long as its writer is trusted. What stands before that is the client's own invention.
    pub(crate) fn client(&self, peer: IpAddr, headers: &HeaderMap) -> IpAddr {
        if !self.trusts(peer) {
            return peer;
        }
        let lines = headers.get_all("x-forwarded-for").into_iter().rev();
        let hops = lines.flat_map(|line| line.as_bytes().rsplit(|byte| *byte == b','));
        let mut client = peer;
        for hop in hops.map_while(parse_hop) {
            client = hop;
            if !self.trusts(hop) {
                break;
            }
        }
        client
    }

    fn trusts(&self, address: IpAddr) -> bool {
        self.0.iter().any(|network| network.contains(address))
    }
}

/// Some balancers write the port too.
fn parse_hop(hop: &[u8]) -> Option<IpAddr> {
    let text = str::from_utf8(hop.trim_ascii()).ok()?;
    text.parse().or_else(|_| text.parse().map(|it: SocketAddr| it.ip())).ok()
}

impl Network {
    fn parse(text: &str) -> Option<Self> {
        let (address, prefix) = text.split_once('/').map_or((text, None), |(a, p)| (a, Some(p)));
        let address: IpAddr = address.parse().ok()?;
        let bits: u32 = if address.is_ipv4() { 32 } else { 128 };
        let prefix = prefix.map_or(Ok(bits), str::parse).ok()?;
        Some(Self { address: widen(address), host_bits: bits.checked_sub(prefix)? })
    }

    fn contains(&self, address: IpAddr) -> bool {
        let difference = self.address.to_bits() ^ widen(address).to_bits();
        difference.unbounded_shr(self.host_bits) == 0
    }
}

fn widen(address: IpAddr) -> Ipv6Addr {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped(),
        IpAddr::V6(address) => address,
    }
}

/// Text that was given as a proxy's address and is none.
pub struct InvalidProxy(String);

impl fmt::Display for InvalidProxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} is not an IP address, or a network such as \"10.0.0.0/8\"", self.0)
    }
}

/// The same as `Display`, since this is what `?` in `main` and `unwrap` print.
impl fmt::Debug for InvalidProxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for InvalidProxy {}

#[cfg(test)]
mod tests {
    use http::{HeaderName, HeaderValue};

    use super::*;

    #[test]
    fn the_client_is_the_last_address_that_is_no_trusted_proxys() {
        let mut proxies = Proxies::default();
        ["10.0.0.0/8", "192.0.2.7", "fd00::/8"].iter().for_each(|it| proxies.trust(it).unwrap());
        let cases: [(&str, &[&[u8]], &str); 10] = [
            ("192.0.2.8", &[b"203.0.113.1"], "192.0.2.8"),
            ("192.0.2.7", &[b"203.0.113.1"], "203.0.113.1"),
            ("192.0.2.7", &[], "192.0.2.7"),
            ("::ffff:10.1.2.3", &[b"203.0.113.9, 203.0.113.1, 10.255.0.1"], "203.0.113.1"),
            ("10.0.0.1", &[b"203.0.113.9", b"203.0.113.1"], "203.0.113.1"),
            ("10.0.0.1", &[b"\xff\xfe, 203.0.113.1:4711"], "203.0.113.1"),
            ("10.0.0.1", &[b"203.0.113.9, unknown"], "10.0.0.1"),
            ("10.0.0.1", &[b"10.0.0.3,10.0.0.2"], "10.0.0.3"),
            ("fd12::1", &[b"[2001:db8::1]:443"], "2001:db8::1"),
            ("11.0.0.1", &[b"10.0.0.1"], "11.0.0.1"),
        ];
        for (peer, lines, client) in cases {
            let name = HeaderName::from_static("x-forwarded-for");
            let lines = lines.iter().map(|it| (name.clone(), HeaderValue::from_bytes(it).unwrap()));
            let headers = lines.collect();
            let found = proxies.client(peer.parse().unwrap(), &headers);
            assert_eq!(found.to_string(), client, "{peer} {headers:?}");
        }
    }

    #[test]
    fn a_network_is_an_address_and_a_prefix_that_fits_it() {
        for text in ["", "localhost", "10.0.0.0/33", "::/129", "10.0.0.0/", "10.0.0.1:80"] {
            assert!(Network::parse(text).is_none(), "{text}");
        }
        let (v4, v6) = ("203.0.113.1".parse().unwrap(), "2001:db8::1".parse().unwrap());
        let contains = |network, address| Network::parse(network).unwrap().contains(address);
        assert!(contains("0.0.0.0/0", v4) && !contains("0.0.0.0/0", v6) && contains("::/0", v6));
    }
}
