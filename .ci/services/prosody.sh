packages prosody
