export default class PartyGuest {
  onInvitation(invitation: string): void {
    if (!invitation.endsWith('1')) throw new Error('the guest is away');
    console.log(`${invitation} was accepted`);
  }
}
