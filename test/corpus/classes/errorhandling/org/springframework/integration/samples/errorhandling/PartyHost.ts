/** Sends three invitations, and says which of them failed. */
export default class PartyHost {
  #sent = 0;

  nextInvitation(): string | null {
    return this.#sent < 3 ? `invitation ${++this.#sent}` : null;
  }

  onInvitationFailed(invitation: string): void {
    console.log(`${invitation} was turned down`);
  }
}
